# Regress the estimated links on what is known about each pair.


rule explain:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        pairs=PAIRS,
        countries=setting("explain", bool(STUDY.data)),
        code=code("explain"),
    output:
        regressions=f"{DERIVED}/{{method}}/regressions.pkl",
        tables=multiext(f"{RESULTS}/tables/regressions_{{method}}", ".csv", ".tex")
        + multiext(f"{RESULTS}/tables/regression_samples_{{method}}", ".csv", ".tex"),
    log:
        f"{LOGS}/explain_{{method}}.log",
    priority: 10
    run:
        run_script("explain", locals())


if PAIRS:
    build(rules.explain, method=METHODS)
