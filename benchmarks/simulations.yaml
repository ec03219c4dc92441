# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
seed: 2029
replications:
  real_noise: {pooled: 25}
  stress: {pooled: 20}
  features: {pooled: 20}
  shapes: {pooled: 20}
  breaks: {pooled: 100}
  paper: {pooled: 20}
  harder: {pooled: 3}
