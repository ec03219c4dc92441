# The checks of each method's fit. They have no priority, so the main results come first.

ROBUSTNESS = STUDY.robustness
POWER_DRAWS = setting("power", ROBUSTNESS.power_draws)


def readings_plan(wildcards):
    return {
        "robustness": ROBUSTNESS.model_dump(include={"readings", "data", "combinations"}),
        "construction": STUDY.data and STUDY.data.construction,
        # The scorecard asks every reading about groups too.
        "regroup": bool(STUDY.claims) and wildcards.method == methods.PAPERS_METHOD,
    }


rule readings:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        levels=[f"{DERIVED}/levels.pkl"] if STUDY.data else [],
        edition=[RECEIPT.format(role="rd_alternative")] if "rd_alternative" in SOURCES else [],
        plan=setting("readings_{method}", readings_plan),
        code=code("readings"),
    output:
        f"{DERIVED}/{{method}}/readings.pkl",
    log:
        f"{LOGS}/readings_{{method}}.log",
    run:
        run_script("readings", locals())


rule placebo:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        draws=setting("placebo", ROBUSTNESS.placebo_draws),
        code=code("placebo"),
    output:
        f"{DERIVED}/{{method}}/placebo.pkl",
    log:
        f"{LOGS}/placebo_{{method}}.log",
    run:
        run_script("placebo", locals())


rule common_shocks:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        periods=setting("common_shocks", ROBUSTNESS.common_shock_periods),
        code=code("common_shocks"),
    output:
        f"{DERIVED}/{{method}}/common_shocks.pkl",
    log:
        f"{LOGS}/common_shocks_{{method}}.log",
    run:
        run_script("common_shocks", locals())


rule held_out:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        models=f"{DERIVED}/{{method}}/models.pkl",
        folds=setting("held_out", ROBUSTNESS.held_out_folds),
        code=code("held_out"),
    output:
        f"{DERIVED}/{{method}}/held_out.pkl",
    log:
        f"{LOGS}/held_out_{{method}}.log",
    run:
        run_script("held_out", locals())


rule power:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        models=f"{DERIVED}/{{method}}/models.pkl",
        draws=POWER_DRAWS,
        code=code("power"),
    output:
        f"{DERIVED}/{{method}}/power.pkl",
    log:
        f"{LOGS}/power_{{method}}.log",
    run:
        run_script("power", locals())


rule inference:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        draws=setting("break_test", ROBUSTNESS.break_test_draws),
        code=code("inference"),
    output:
        break_test=f"{DERIVED}/{{method}}/break_test.pkl",
        date_intervals=f"{DERIVED}/{{method}}/date_intervals.pkl",
    log:
        f"{LOGS}/inference_{{method}}.log",
    run:
        run_script("inference", locals())


build(rules.readings, rules.placebo, rules.common_shocks, method=METHODS)
build(rules.held_out, rules.power, rules.inference, method=METHODS)
