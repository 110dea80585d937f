"""What figure kinds are put together from: cells of statistics, shared marks and footnotes."""
