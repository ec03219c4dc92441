# The paper's claims, and what these data could have shown of them. Only a study with `claims` has it.

CLAIMS = {"claims": published("claims.yaml"), "determinants": published("determinants.csv")}
PLANTED_SIZES = {name: SIZES[name] for name in ("power", "placebo", "held_out", "common_shocks")}
PAPERS_READINGS = check_files("readings", method="published")


rule planted:
    input:
        estimates=f"{DERIVED}/published/estimates.pkl",
        sizes=setting("planted", PLANTED_SIZES),
        code=code("planted"),
    output:
        f"{DERIVED}/planted.{{job}}.pkl",
    log:
        f"{LOGS}/planted_{{job}}.log",
    run:
        run_script("planted", locals())


rule scorecard:
    input:
        **CLAIMS,
        estimates=f"{DERIVED}/published/estimates.pkl",
        alternative=f"{DERIVED}/published_alternative/estimates.pkl",
        checks=check_files(method="published"),
        planted=expand(rules.planted.output, job=JOBS["power"]),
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
        readings=PAPERS_READINGS,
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
        readings=PAPERS_READINGS,
        names=NAMES,
        code=code("follow_ups"),
    output:
        found=f"{DERIVED}/follow_ups.pkl",
        tables=directory(f"{RESULTS}/tables/follow_ups"),
    log:
        f"{LOGS}/follow_ups.log",
    run:
        run_script("follow_ups", locals())


rule remains_power:
    input:
        paper=f"{DERIVED}/published/estimates.pkl",
        estimates=f"{DERIVED}/pooled/estimates.pkl",
        models=f"{DERIVED}/pooled/models.pkl",
        draws=setting("remains_power", SIZES["power"]),
        code=code("remains_power"),
    output:
        f"{DERIVED}/remains_power.{{job}}.pkl",
    log:
        f"{LOGS}/remains_power_{{job}}.log",
    run:
        run_script("remains_power", locals())


rule remains:
    input:
        **CLAIMS,
        paper=f"{DERIVED}/published/estimates.pkl",
        estimates=f"{DERIVED}/pooled/estimates.pkl",
        models=f"{DERIVED}/pooled/models.pkl",
        power=expand(rules.remains_power.output, job=JOBS["power"]),
        code=code("remains"),
    output:
        opinion=f"{DERIVED}/remains.pkl",
        tables=directory(f"{RESULTS}/tables/remains"),
    log:
        f"{LOGS}/remains.log",
    run:
        run_script("remains", locals())


build(rules.planted, job=JOBS["power"])
build(rules.scorecard, rules.direction, rules.follow_ups)
if "pooled" in METHODS:
    build(rules.remains_power, job=JOBS["power"])
    build(rules.remains)
