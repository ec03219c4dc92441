# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
replications:
  real_noise: {published: 20, pooled: 100}
  stress: {published: 20, pooled: 100}
  paper: {published: 20, pooled: 20}
  no_break: {published: 20, pooled: 10}
  harder: {published: 25, pooled: 25}
