# What changed since the previous edition of the data.

CHANGES = f"{RESULTS}/changes/summary.json"
USED = {"link_prior": STUDY.uses_link_prior, "channels": STUDY.uses_channels}
KNOWN_ROLES = [role for role, uses in USED.items() if role in ROLES and any(map(uses, METHODS))]


rule changes:
    input:
        sources=rules.provenance.output.sources,
        roles=setting("changes", PANEL_ROLES + PAIR_ROLES + KNOWN_ROLES),
        panel=PANEL,
        levels=LEVELS,
        pairs=PAIRS,
        prior=[prepared_for(*METHODS).panel] if KNOWN_ROLES else [],
        estimates=expand(rules.network.output.reported, fit=METHODS),
        regressions=[f"{RESULTS}/tables/regressions_{method}.csv" for method in METHODS if PAIRS],
        analysis=setting("analysis", STUDY.analysis),
        estimator=code("network"),
        code=code("changes"),
    output:
        **{
            name: f"{RESULTS}/changes/{name}.csv"
            for name in ("findings", "revised_cells", "new_years", "series_breaks")
        },
        summary=CHANGES,
    log:
        f"{LOGS}/changes.log",
    params:
        # Not an output, which Snakemake would delete before each run.
        history=f"{DERIVED}/history/snapshots.json",
    run:
        run_script("changes", locals())


build(rules.changes)
