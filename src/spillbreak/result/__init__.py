"""What `fit` returns, its summary and its saved files."""
