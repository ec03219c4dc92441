# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
seed: 2028
replications:
  real_noise: {pooled: 20}
  breaks: {pooled: 50}
