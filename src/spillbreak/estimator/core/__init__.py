"""What every method builds on. Nothing here knows which methods there are."""
