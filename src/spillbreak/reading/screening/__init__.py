"""What looks wrong in the sample: aggregates, gaps and values that are no data."""
