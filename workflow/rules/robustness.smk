# The checks of each method's fit. They have no priority, so the main results come first.

from spillbreak.checks.registry import CHECKS

SIZES = STUDY.robustness.sizes
JOBS = {name: range(each.n_jobs(SIZES[name])) for name, each in CHECKS.items()}


def check_plan(wildcards):
    """What the study file says of one check. The readings have more than a size."""
    plan = {"size": SIZES[wildcards.check]}
    if wildcards.check == "readings":
        plan |= STUDY.robustness.model_dump(include={"readings", "data"})
        plan["construction"] = STUDY.data and STUDY.data.construction
        # The scorecard asks every reading about groups too.
        plan["regroup"] = bool(STUDY.claims) and wildcards.method == methods.PAPERS_METHOD
    return plan


def check_data(wildcards):
    """The files from which the readings build a panel of countries in other ways."""
    edition = [RECEIPT.format(role="rd_alternative")] * ("rd_alternative" in SOURCES)
    return [LEVELS, *edition] if STUDY.data and wildcards.check == "readings" else []


rule check:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        models=f"{DERIVED}/{{method}}/models.pkl",
        data=check_data,
        plan=setting("{check}_{method}", check_plan),
        code=code("check"),
    output:
        f"{DERIVED}/{{method}}/{{check}}.{{job}}.pkl",
    log:
        f"{LOGS}/check_{{check}}_{{method}}_{{job}}.log",
    wildcard_constraints:
        check="|".join(CHECKS),
    run:
        run_script("check", locals())


rule date_intervals:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        code=code("date_intervals"),
    output:
        f"{DERIVED}/{{method}}/date_intervals.pkl",
    log:
        f"{LOGS}/date_intervals_{{method}}.log",
    run:
        run_script("date_intervals", locals())


def check_files(*names, method=METHODS):
    """The outputs of all the jobs of these checks, or of every check."""
    pattern = str(rules.check.output[0])
    each = (expand(pattern, method=method, check=name, job=JOBS[name]) for name in names or CHECKS)
    return [path for paths in each for path in paths]


TARGETS += check_files()
build(rules.date_intervals, method=METHODS)
