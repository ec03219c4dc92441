format_version: 1
name: firms
title: Four made-up firms
notice: null
claims: null
departures: []
labels:
  y: null
  x: null
  z: null
data: null
panel:
  addresses: []
  credit: ''
  licence: not stated
  redistribute: false
  note: ''
  encoding: null
  delimiter: null
  decimal: null
  sheet: null
  unit: unit
  time: time
  y: y
  x:
  - x
  z:
  - z
  log: []
  difference: []
  fill_gaps: false
  time_format: null
  uneven_periods: false
  file: panel.csv
  pairs: null
methods:
  published:
    method: published
    penalty: 1.0
    weights: inverse_rms
    demean_first: false
    nonnegative: false
    trim: 0.15
    time_effects: false
    count: selected
    split: contiguous
    folds: 2
    loadings: heteroskedastic
    sampler_steps: 40
    seed: 0
  pooled:
    method: pooled
    penalty: 1.0
    weights: norm
    demean_first: false
    nonnegative: false
    trim: 0.15
    time_effects: false
    count: selected
    split: contiguous
    folds: 10
    loadings: heteroskedastic
    sampler_steps: 40
    seed: 0
model:
  breaks: auto
  break_in: auto
  groups: 1
  imposed_on:
  - published
  - pooled
robustness:
  readings:
    penalty:
    - 2.0
    weights: []
    demean_first:
    - false
    - true
    nonnegative: []
    trim: []
    time_effects: []
    split: []
    lag: []
    leave_out: 1
  data: {}
  combinations: 2
  placebo_draws: 3
  held_out_folds: 2
  break_test_draws: 99
