"""A folder for each paper: its data, its model and its drawings."""
