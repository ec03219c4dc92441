# The paper's claims, and what these data could have shown of them. Only a study with `claims` has it.

CLAIMS = {"claims": published("claims.yaml"), "determinants": published("determinants.csv")}


rule planted:
    input:
        estimates=f"{DERIVED}/published/estimates.pkl",
        plan=setting(
            "planted",
            ROBUSTNESS.model_dump(
                include={"power_draws", "placebo_draws", "held_out_folds", "common_shock_periods"}
            ),
        ),
        code=code("planted"),
    output:
        f"{DERIVED}/planted.pkl",
    log:
        f"{LOGS}/planted.log",
    run:
        run_script("planted", locals())


rule scorecard:
    input:
        **CLAIMS,
        estimates=f"{DERIVED}/published/estimates.pkl",
        alternative=f"{DERIVED}/published_alternative/estimates.pkl",
        readings=f"{DERIVED}/published/readings.pkl",
        placebo=f"{DERIVED}/published/placebo.pkl",
        break_test=f"{DERIVED}/published/break_test.pkl",
        held_out=f"{DERIVED}/published/held_out.pkl",
        common_shocks=f"{DERIVED}/published/common_shocks.pkl",
        planted=rules.planted.output[0],
        pairs=PAIRS,
        code=code("scorecard"),
    output:
        card=f"{DERIVED}/scorecard.pkl",
        csv=f"{RESULTS}/scorecard.csv",
        tables=table_files(
            ["scorecard", "scorecard_coefficients", "scorecard_rules", "scorecard_levels"]
            + ["coefficients_beside_paper"]
        ),
    log:
        f"{LOGS}/scorecard.log",
    run:
        run_script("scorecard", locals())


rule direction:
    input:
        **CLAIMS,
        estimates=f"{DERIVED}/published/estimates.pkl",
        readings=f"{DERIVED}/published/readings.pkl",
        pairs=PAIRS,
        names=NAMES,
        code=code("direction"),
    output:
        evidence=f"{DERIVED}/direction.pkl",
        figures=directory(f"{RESULTS}/figures/direction"),
        tables=directory(f"{RESULTS}/tables/direction"),
    log:
        f"{LOGS}/direction.log",
    run:
        run_script("direction", locals())


rule follow_ups:
    input:
        **CLAIMS,
        estimates=of_each_method("estimates"),
        readings=f"{DERIVED}/published/readings.pkl",
        names=NAMES,
        code=code("follow_ups"),
    output:
        found=f"{DERIVED}/follow_ups.pkl",
        tables=directory(f"{RESULTS}/tables/follow_ups"),
    log:
        f"{LOGS}/follow_ups.log",
    run:
        run_script("follow_ups", locals())


rule remains:
    input:
        **CLAIMS,
        paper=f"{DERIVED}/published/estimates.pkl",
        estimates=f"{DERIVED}/pooled/estimates.pkl",
        models=f"{DERIVED}/pooled/models.pkl",
        draws=POWER_DRAWS,
        code=code("remains"),
    output:
        opinion=f"{DERIVED}/remains.pkl",
        tables=directory(f"{RESULTS}/tables/remains"),
    log:
        f"{LOGS}/remains.log",
    run:
        run_script("remains", locals())


build(rules.planted, rules.scorecard, rules.direction, rules.follow_ups)
if "pooled" in METHODS:
    build(rules.remains)
