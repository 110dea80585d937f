"""Statistics on plain arrays, by SAS's conventions. Nothing here knows a dataset or a figure."""
