"""What every report is made of: a page, its blocks and its tables."""
