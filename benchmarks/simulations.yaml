# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
replications:
  real_noise: {published: 20, pooled: 20}
  shapes: {pooled: 100}
  paper: {pooled: 1}  # `published` has a run of its own, with 1,000
  harder: {pooled: 3}
