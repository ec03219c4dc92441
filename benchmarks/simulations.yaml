# The run that docs/simulations.md reports: ./run simulate --config benchmarks/simulations.yaml
replications:
  real_noise: {published: 20, pooled: 100}
  stress: {published: 20, pooled: 100}
  paper: {published: 8, pooled: 8}
  no_break: {published: 5, pooled: 5}
  harder: {published: 10, pooled: 10}
