# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
replications:
  real_noise: {published: 20, pooled: 100}
  stress: {published: 20, pooled: 100}
  features: {pooled: 100}
  paper: {pooled: 5}  # `published` has a run of its own, with 1,000
  harder: {published: 6, pooled: 6}
