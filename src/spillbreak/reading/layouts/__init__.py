"""From tables as publishers lay them out to one with a row for each unit and period."""
