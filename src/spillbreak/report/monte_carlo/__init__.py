"""The tables, figures and page of the Monte Carlo study."""
