"""The paper's empirical claims beside our values, with the verdicts."""
