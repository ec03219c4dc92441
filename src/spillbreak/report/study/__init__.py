"""A study's report, and its account of the data."""
