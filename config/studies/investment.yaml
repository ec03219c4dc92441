# The paper's model with real investment in place of R&D. Its data come with installed packages,
# so it needs no network.
format_version: 1
extends: paper
title: Investment spillovers among 24 OECD countries, 1982-2019
notice: >-
  This is not the replication of the paper. It applies the paper's model to real investment in
  place of R&D, on data that need no download.

labels:
  x: investment growth

data:
  x: investment
  sources:
    pwt: pwt100_packaged
    schooling: null  # recovered from the index of human capital
    rd: null
    geography: countryinfo
    trade: null
    fdi: null
  link_prior: [distance, border, language]
  channels: []

robustness:
  data:
    # Investment has no gaps to fill.
    interpolate: []
    leading_gaps: []
