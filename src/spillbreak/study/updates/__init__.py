"""What changed in a study between two editions of its data."""
