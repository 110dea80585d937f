"""What clinical data say in words: visits, windows, titers, doses, numbers and dates."""
