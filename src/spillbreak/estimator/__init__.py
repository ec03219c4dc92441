"""The estimator: `pipeline` chains the stages, and `methods` gives each method by name."""
