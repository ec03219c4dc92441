# The empirical claims of Okui, Sun and Wang, in our words, and the rules that judge them.
# determinants.csv adds the 24 coefficients. The rules are ours, and were not registered.
authors: Okui, Sun and Wang

rules:
  # A claim is reproduced when...
  fall_margin: 0.10        # the fall in density is this close
  share_margin: 0.15       # a share of countries is this close
  list_overlap: 0.5        # this share of a list is in ours, which has `count` entries if any
  effect_std_errors: 1     # a private effect is within this many of our standard errors,
  effect_level: 0.05       # and alike in significance at this level
  rand_index: 0.5          # the groups' adjusted Rand index is at least this
  coefficient_level: 0.15  # a coefficient is alike in significance at this level, the paper's,
                           # and has the same sign where it is significant
  # A claim is robust when...
  robust_share: 2/3        # it holds in this share of the readings, and with the break a year off,
  robust_level: 0.10       # and the p-value of its `test`, if it has one, is at most this
  # Where it would mostly miss one of these even if it were true, the verdict is "cannot tell".

# `measure` names a function in spillbreak/replication/measures.py, and `given` holds its arguments.
# `headline` puts a claim in the command's summary, and `brief` names it in the report's opening.
# `imposed` marks a claim that is true of any panel drawn from our fit of the paper's model.
# Regime 0 is before the break, and regime 1 after it.
claims:
  The break:
    - {id: break_count, claim: Number of breaks that the criterion picks, paper: 1, rule: same,
       measure: break_count, test: break_test, imposed: true, headline: true,
       brief: the number of breaks}
    - {id: break_kind, claim: What the break changes, paper: spillover, rule: same,
       measure: break_kind, test: break_test, imposed: true}
    - {id: runner_up, claim: Breaks in the second-best model, paper: 1 in both, rule: same,
       measure: runner_up, test: break_test}
    - {id: break_date, claim: Date of a break in the spillovers, paper: 2009, rule: same,
       measure: break_date, given: {kind: spillover}, test: break_test, headline: true,
       brief: the date}
    - {id: break_date_both, claim: Date if the private effect breaks too, paper: 2009, rule: same,
       measure: break_date, given: {kind: both}, test: break_test}

  The network's density:
    - {id: sparse, claim: "Most pairs have no link, in both regimes", paper: sparse, rule: same,
       measure: sparse}
    - {id: sparser, claim: The network after the break, paper: sparser, rule: same,
       measure: density_change, test: placebo_fall, headline: true,
       brief: a fall in density}
    - {id: fall_in_density, claim: Fall in density, paper: 0.51, rule: fall,
       measure: density_fall, test: placebo_fall, headline: true}
    - {id: sending_before, claim: "Countries that send, before", paper: 0.6667, rule: share,
       measure: share_sending, given: {regime: 0}, test: placebo_links}
    - {id: receiving_before, claim: "Countries that receive, before", paper: 0.5, rule: share,
       measure: share_receiving, given: {regime: 0}, test: placebo_links}
    - {id: sending_after, claim: "Countries that send, after", paper: 0.5, rule: share,
       measure: share_sending, given: {regime: 1}, test: placebo_links}
    - {id: receiving_after, claim: "Countries that receive, after", paper: 0.5, rule: share,
       measure: share_receiving, given: {regime: 1}, test: placebo_links}
    - {id: single_partner, claim: "Senders and receivers with one partner, after", paper: most,
       rule: same, measure: single_partner, given: {regime: 1}, test: placebo_links}

  Who affects whom:
    # The paper counts six key sources and names five.
    - {id: sources_before, claim: "Sources with the most links, before",
       paper: [FRA, ITA, CAN, NLD, ESP], rule: list,
       measure: top_sources, given: {regime: 0, count: 5}, test: placebo_links, headline: true}
    - {id: receivers_before, claim: "Receivers with the largest total gain, before",
       paper: [JPN, KOR, SWE], rule: list,
       measure: top_receivers, given: {regime: 0, count: 3}, test: placebo_links}
    # The paper gives the sources of Japan and Korea as examples, and those of Sweden as the largest.
    - {id: links_to_japan, claim: "Among Japan's sources, before", paper: [FRA, NLD], rule: list,
       measure: sources_of, given: {receiver: JPN, regime: 0}, test: placebo_links}
    - {id: links_to_korea, claim: "Among Korea's sources, before", paper: [DNK, ESP], rule: list,
       measure: sources_of, given: {receiver: KOR, regime: 0}, test: placebo_links}
    - {id: links_to_sweden, claim: "Strongest links to Sweden, before", paper: [CHE, FIN, CAN],
       rule: list,
       measure: sources_of, given: {receiver: SWE, regime: 0, count: 3}, test: placebo_links}
    - {id: own_strong, claim: "Strong effect of own R&D, before", paper: [JPN, FIN, KOR],
       rule: list, measure: own_effects, given: {regime: 0, count: 3}, test: placebo_links}
    - {id: own_moderate, claim: "Moderate effect of own R&D (any but the top three), before",
       paper: [CAN, ESP], rule: list,
       measure: own_effects, given: {regime: 0, skip: 3}, test: placebo_links}
    - {id: links_lost, claim: Sources that lose the most links at the break,
       paper: [DEU, FRA, NLD, ITA], rule: list,
       measure: top_losers, given: {count: 4}, test: placebo_links}
    - {id: sources_after, claim: "Sources with the most links, after", paper: [CAN, NZL],
       rule: list, measure: top_sources, given: {regime: 1, count: 2}, test: placebo_links}

  R&D after the crisis:
    # The paper gives no figure for the decline. We read "greatly" as 5%, which is less than the
    # falls that it cites, "many" as a third, and the years after the break as those up to 2012.
    - id: spending_fell
      claim: European countries whose R&D fell 5% below its 2008 level by 2012
      paper: many
      rule: same
      measure: spending_fell
      given:
        countries: &europe [AUT, BEL, CHE, DEU, DNK, ESP, FIN, FRA, GBR,
                            GRC, IRL, ISL, ITA, NLD, NOR, PRT, SWE]
        first: 2009
        last: 2012
        by: 0.05
        many: 0.3333
    # The paper puts the lost links partly down to that decline, and names these as their sources.
    - {id: sources_spent_less, claim: "R&D of the sources that lose their links, 2012 against 2008",
       paper: lower, rule: same, measure: spending_change,
       given: {countries: [DEU, FRA, NLD, ITA], first: 2009, last: 2012},
       brief: whether R&D fell where links were lost}
    - {id: growth_slowed, claim: "European R&D growth in 2010-2012, against earlier years",
       paper: slower, rule: same,
       measure: growth_change, given: {countries: *europe, first: 2010, last: 2012}}

  Human capital:
    - {id: private_effect, claim: Private effect of schooling,
       paper: {estimate: 0.134, significant: false}, rule: effect,
       measure: private_effect, headline: true, brief: the effect of schooling}
    - {id: best_groups, claim: Best number of groups, paper: 1, rule: same,
       measure: group_count, given: {rank: 1}, headline: true}
    - {id: second_best_groups, claim: Second-best number of groups, paper: 2, rule: same,
       measure: group_count, given: {rank: 2}}
    - id: group_members
      claim: Members of the two groups
      paper:
        - [GRC, PRT, FRA, BEL, CHE, GBR, SWE, FIN, NOR, CAN, USA, NZL, AUS, KOR, ISR]
        - [AUT, DEU, NLD, DNK, IRL, JPN, ISL, ITA, ESP]
      rule: members
      measure: group_members
    - {id: smaller_effect, claim: The smaller of the two groups' effects,
       paper: {estimate: 0.024, significant: false}, rule: effect,
       measure: group_effect, given: {rank: 1}}
    - {id: larger_effect, claim: The larger of the two groups' effects,
       paper: {estimate: 2.37, significant: false}, rule: effect,
       measure: group_effect, given: {rank: 2}}
    - {id: group_signs, claim: Signs of the two groups' effects, paper: both positive, rule: same,
       measure: group_signs}
    - {id: two_groups_links_before, claim: "Links with two groups against one, before",
       paper: more, rule: same, measure: links_with_groups, given: {regime: 0}}
    - {id: two_groups_links_after, claim: "Links with two groups against one, after",
       paper: more, rule: same, measure: links_with_groups, given: {regime: 1}}
    - {id: two_groups_sparser, claim: "The network after the break, with two groups",
       paper: sparser, rule: same, measure: density_change, given: {groups: 2}, test: placebo_fall}

  What explains the links:
    - {id: unexplained, claim: "Most variation in the links, given geography, trade and FDI",
       paper: unexplained, rule: same, measure: explained}

# The paper's empirical exhibits, in its order, with what it says of each in our words.
exhibits:
  criterion:
    number: Figure 1
    title: The number of breaks and of groups
    says: >-
      The criterion is lowest with one break in the spillovers, and nearly as low if the effect of
      schooling breaks too. Either way the date is 2009. One group of countries is best, then two.
    claims: [break_count, break_date, break_date_both, best_groups, second_best_groups]
  network:
    number: Figure 2
    title: The network before and after the break
    says: >-
      Few pairs are linked, and about 51% fewer after the break. Before it, France, Italy, Canada,
      the Netherlands and Spain are key sources, and Japan, Korea and Sweden gain the most.
      R&D then fell greatly in much of Europe, which partly explains the links that were lost.
    claims: [sparser, fall_in_density, sources_before, receivers_before, own_strong,
             spending_fell, sources_spent_less]
  regressions:
    number: Table 6
    title: What explains the links
    says: >-
      Before the break, links are somewhat likelier between countries that are near, share a border
      or share a language. After it only the border matters. Trade and FDI explain little, and most
      of the variation is left unexplained.
    claims: [unexplained]
  two_groups:
    number: Figure 3
    title: Schooling, and the network with two groups
    says: >-
      The effect of schooling is about 0.134, and not significant. With two groups of countries it
      is 0.024 in one and 2.37 in the other, and there are slightly more links, which again thin out.
    claims: [private_effect, group_members, smaller_effect, larger_effect, two_groups_sparser]
