# The estimator's stages, for each method and each of the study's models (`Study.models`).
#
# They have priority, so that the main tables appear before the robustness checks finish.

from spillbreak.report.exhibits import RESULT_FILES

fit_settings = setting("settings_{fit}", lambda wildcards: FITS[wildcards.fit])
fit_models = setting("models_{fit}", lambda wildcards: STUDY.models(FITS[wildcards.fit].method))


wildcard_constraints:
    job=r"\d+",


def model_jobs(fit):
    """The jobs of each of the two slow stages: one for each distinct model."""
    return range(len(set(map(repr, STUDY.models(FITS[fit].method).values()))))


def of_all_jobs(stage):
    return lambda wildcards: expand(
        str(stage.output[0]), fit=wildcards.fit, job=model_jobs(wildcards.fit)
    )


rule compile:
    # Compiles the solver once, while the data are read, and not in each job that first needs it.
    input:
        code=code("compile"),
    output:
        touch("data/derived/code/compiled"),
    log:
        "data/derived/code/compile.log",
    priority: 20
    run:
        run_script("compile", locals(), checksums=False)


rule diagnose:
    input:
        compiled=rules.compile.output[0],
        panel=lambda wildcards: prepared_for(FITS[wildcards.fit].method).panel,
        periods=rules.panel.output.periods,
        settings=fit_settings,
        models=fit_models,
        code=code("diagnose"),
    output:
        estimator=f"{DERIVED}/{{fit}}/estimator.pkl",
        models=f"{DERIVED}/{{fit}}/models.pkl",
        diagnosed=f"{DERIVED}/{{fit}}/diagnosed.pkl",
    log:
        f"{LOGS}/diagnose_{{fit}}.log",
    priority: priority_of
    run:
        run_script("diagnose", locals())


rule date_break:
    input:
        estimator=rules.diagnose.output.estimator,
        models=rules.diagnose.output.models,
        diagnosed=rules.diagnose.output.diagnosed,
        code=code("date_break"),
    output:
        f"{DERIVED}/{{fit}}/dated.pkl",
    log:
        f"{LOGS}/date_break_{{fit}}.log",
    priority: priority_of
    run:
        run_script("date_break", locals())


rule groups:
    input:
        estimator=rules.diagnose.output.estimator,
        dated=rules.date_break.output[0],
        n_jobs=setting("jobs_{fit}", lambda wildcards: len(model_jobs(wildcards.fit))),
        code=code("groups"),
    output:
        f"{DERIVED}/{{fit}}/grouped.{{job}}.pkl",
    log:
        f"{LOGS}/groups_{{fit}}_{{job}}.log",
    priority: priority_of
    run:
        run_script("groups", locals())


rule private_effects:
    input:
        estimator=rules.diagnose.output.estimator,
        grouped=rules.groups.output[0],
        code=code("private_effects"),
    output:
        f"{DERIVED}/{{fit}}/private_effects.{{job}}.pkl",
    log:
        f"{LOGS}/private_effects_{{fit}}_{{job}}.log",
    priority: priority_of
    run:
        run_script("private_effects", locals())


rule network:
    input:
        estimator=rules.diagnose.output.estimator,
        models=rules.diagnose.output.models,
        grouped=of_all_jobs(rules.groups),
        effects=of_all_jobs(rules.private_effects),
        code=code("network"),
    output:
        reported=f"{DERIVED}/{{fit}}/estimates.pkl",
        saved=f"{DERIVED}/{{fit}}/saved.pkl",
    log:
        f"{LOGS}/network_{{fit}}.log",
    priority: priority_of
    run:
        run_script("network", locals())


rule save:
    input:
        estimates=f"{DERIVED}/{{method}}/saved.pkl",
        models=f"{DERIVED}/{{method}}/models.pkl",
        notes=lambda wildcards: prepared_for(wildcards.method).notes,
        code=code("save"),
    output:
        [f"{RESULTS}/{{method}}/{name}" for name in RESULT_FILES],
        others=directory(f"{RESULTS}/{{method}}/other_models"),
    log:
        f"{LOGS}/save_{{method}}.log",
    priority: priority_of
    run:
        run_script("save", locals())


build(rules.compile)
build(rules.diagnose, rules.date_break, rules.network, fit=FITS)
for fit in FITS:
    build(rules.groups, rules.private_effects, fit=fit, job=model_jobs(fit))
build(rules.save, method=METHODS)
