"""What is said of a study as a whole: its overview, its subjects and the state of its data."""
