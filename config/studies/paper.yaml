# The application of Okui, Sun and Wang, on frozen files, so that everyone gets the same numbers.
# docs/study-file.md describes every key.
format_version: 1
title: R&D spillovers among 24 OECD countries, 1982-2019
claims: paper

labels:
  y: TFP growth
  x: R&D growth
  z: schooling growth

data:
  countries: [AUS, AUT, BEL, CAN, CHE, DEU, DNK, ESP, FIN, FRA, GBR, GRC,
              IRL, ISL, ISR, ITA, JPN, KOR, NLD, NOR, NZL, PRT, SWE, USA]
  first_year: 1981
  last_year: 2019
  x: rd
  sources:
    pwt: pwt100
    schooling: pwt100_labor
    rd: oecd_rd_2023
    rd_alternative: {use: oecd_rd_2020, optional: true}
    geography: geodist
    trade: {use: tradhist, optional: true}
    fdi: {use: unctad_fdi, optional: true}
  construction:
    interpolate: share
    leading_gaps: hold
    measure: flow
  # The question of the paper's Tobit, asked within the model. Only `pooled` can use it.
  link_prior: [distance, border, language, trade]
  # The routes that the paper argues against. `pooled` tries them in fits of their own.
  channels: [trade, distance, language]

methods:
  published:
    # The paper leaves both of these open, and both were chosen knowing their results. Demeaning
    # first gives its date, 2009, and the standardised selection its sparse network.
    demean_first: true
    selection: standardised
  pooled: {}

# The paper's choice. It is estimated with both methods, whatever their criteria pick.
model:
  breaks: 1
  break_in: spillover
  groups: 1
  imposed_on: [published]

departures:
  - >-
    We found no code of the authors', and they do not state their penalty levels. Ours are
    calibrated on their simulation tables, not on these data.
  - >-
    We demean each series before splitting it at the break. We chose this reading knowing the
    date that it gives; the scorecard also shows the other one.
  - >-
    We select links in each regime alone, with every series standardised, and use the same Lasso
    for the private effect. We found this reading by searching these data for the network that
    the paper describes, so our agreement with it is no independent confirmation.
  - >-
    The paper says that its matrix is bounded below by zero, but states no such constraint in its
    estimator. We leave the signs free, and one of the readings imposes the bound.
  - >-
    The criterion counts the selected links, where the paper counts all N² of each regime.
  - >-
    The paper does not name its edition of the OECD's R&D series. We use that of March 2023.
  - >-
    The paper fills gaps in R&D from Ertur and Musolesi (2017), whose file we could not obtain.
    We interpolate the share of GDP, and hold its first value backwards.
  - >-
    Trade covers 2001-2014 only. FDI is UNCTAD's for 2001-2012, since CEPII, which the paper
    credits, has no such series. The coefficients on both cannot be expected to match.

# The choices that the paper leaves open. Each is tried alone, and in a sample of combinations.
robustness:
  readings:
    penalty: [0.25, 0.5, 2, 4]
    selection: [adaptive, standardised]
    selection_level: [0.75, 0.9, 1.1, 1.25]
    weights: [inverse_rms, norm, equal]
    demean_first: [false, true]
    nonnegative: [false, true]
    trim: [0.1, 0.15, 0.2]
    time_effects: [false, true]
    factors: [auto, 0]
    split: [contiguous, alternating]
    lag: [0, 1]
    leave_out: 30  # up to this many countries, one at a time
  data:
    interpolate: [share, spending]
    leading_gaps: [hold, trend, drop]
    measure: [flow, stock]
    part: [both, share, gdp]  # R&D is a share times GDP, and TFP is computed from the same GDP
