# Runs each job on Slurm: see docs/cluster.md. `runtime` is in minutes, and `attempt` is 2 when a
# job is retried. Every runtime leaves room to compile the solver.
executor: slurm
jobs: 100
latency-wait: 60
retries: 1

default-resources: &light
  runtime: 10 * attempt
  mem_mb: 1500 * attempt

# Every rule that is sent to a node. `download` runs on the login node, which has the network.
set-resources:
  read: {runtime: 30 * attempt, mem_mb: 2000 * attempt}
  panel: *light
  pairs: *light
  link_prior: *light
  channels: *light
  provenance: *light
  compile: *light
  diagnose: &estimation {runtime: 20 * attempt, mem_mb: 1500 * attempt}
  date_break: *estimation
  groups: *estimation
  private_effects: *estimation
  network: *estimation
  save: *light
  explain: *light
  figures_published: *light
  figures_pooled: *light
  tables_published: *light
  tables_pooled: *light
  series_figure: *light
  channel_fits: *estimation
  specification: {runtime: 60 * attempt, mem_mb: 1500 * attempt}
  specification_table: *light
  date_intervals: *estimation
  check: &refits {runtime: 30 * attempt, mem_mb: 1500 * attempt}
  planted: *refits
  remains_power: *refits
  remains: *estimation
  scorecard: *estimation
  direction: *estimation
  follow_ups: *estimation
  changes: *light
  check_exhibits: *light
  report: *light
  simulate_chunk: *estimation
  simulate_case: *estimation
  simulate: {runtime: 10 * attempt, mem_mb: 2000 * attempt}
