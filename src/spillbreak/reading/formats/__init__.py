"""From the bytes of a file to the tables in it."""
