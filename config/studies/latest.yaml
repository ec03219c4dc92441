# The paper's analysis on the publishers' current editions. `--refresh` fetches them again.
format_version: 1
extends: paper
title: R&D spillovers among 24 OECD countries, on the latest data
notice: >-
  This is not the replication of the paper. It applies the paper's model to the publishers'
  current editions, which revise and extend the paper's data.

data:
  last_year: null  # the last year that every country has
  min_last_year: 2019  # a file that ends sooner is incomplete
  sources:
    pwt: pwt110
    schooling: pwt110_labor
    rd: oecd_rd
    rd_alternative: null
    trade: gravity
    fdi: oecd_fdi
  construction:
    splice_breaks: false
