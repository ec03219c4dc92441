"""The balanced panel that every method takes."""
