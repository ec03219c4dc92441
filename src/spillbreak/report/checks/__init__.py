"""The sentences, figures and tables of a fit's checks."""
