"""Users' tables of pairs of units: covariates, link priors and channels."""
