# Appended to the studies that tests build: the same rules, with fewer draws.
robustness:
  readings:
    penalty: [2]
    selection_level: [1.1]
    weights: []
    nonnegative: []
    trim: []
    time_effects: []
    split: []
    lag: []
    leave_out: 1
  combinations: 2
  placebo_draws: 3
  held_out_folds: 2
  common_shock_periods: 3
  break_test_draws: 99
  power_draws: 2
