"""Users' labels of periods, as points in time."""
