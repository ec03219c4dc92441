# The Monte Carlo study. Give `spillbreak simulate --config FILE` a file with any of these keys:
# each replaces the one here, so a file's `replications` lists all that it runs.
format_version: 1

# A panel depends only on this seed, its design or case, and its replication's number.
seed: 2027

# Replications of each design or case, by suite and method. Both methods see the same panels.
replications:
  real_noise: {published: 100, pooled: 100}   # 13 cases on real series, if their files can be had
  stress: {published: 100, pooled: 100}       # 9 made-up cases with awkward noise
  features: {pooled: 100}                     # 22 cases that each need one feature of a fit
  shapes: {pooled: 100}                       # 10 networks that are not a few clear links
  breaks: {pooled: 100}                       # 7 breaks that are hard to find or to date
  paper: {published: 1000, pooled: 200}       # the paper's 48 designs
  no_break: {published: 200, pooled: 200}     # their 16 twins with no break
  harder: {published: 100, pooled: 100}       # 17 harder designs and 15 twins, N=24, T=38
  harder_large: {published: 25, pooled: 25}   # the same at N=40, T=80
  inference: {published: 500, pooled: 1000}   # the break test and the date interval, on 6 designs

# Replications in one job. It changes no result. null gives jobs of a minute or two.
chunk_size: null
