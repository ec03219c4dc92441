# Figures, tables and the report.

from spillbreak.report.study.file_names import figure_names, table_names

IMPOSED = {method: method in STUDY.model.imposed_on for method in METHODS}
NAMES = setting("names", STUDY.names)


def figure_files(names):
    return expand(f"{RESULTS}/figures/{{name}}.{{kind}}", name=names, kind=["png", "pdf"])


def table_files(names):
    return expand(f"{RESULTS}/tables/{{name}}.{{kind}}", name=names, kind=["csv", "tex"])


def of_each_method(*names):
    return expand(f"{DERIVED}/{{method}}/{{name}}.pkl", method=list(IMPOSED), name=names)


rule figures:
    input:
        estimates=of_each_method("estimates"),
        series=[f"{RESULTS}/series.csv"] if STUDY.data else [],
        options=setting("figures", {"imposed": IMPOSED, "x": STUDY.data and STUDY.data.x}),
        code=code("figures"),
    output:
        figure_files(figure_names(IMPOSED, STUDY.n_x, STUDY.has_groups)),
        figure_files(["series"] * bool(STUDY.data)),
    log:
        f"{LOGS}/figures.log",
    priority: 10
    run:
        run_script("figures", locals())


rule tables:
    input:
        estimates=of_each_method("estimates"),
        names=NAMES,
        code=code("tables"),
    output:
        table_files(table_names(METHODS, STUDY.has_z, STUDY.has_groups)),
    log:
        f"{LOGS}/tables.log",
    priority: 10
    run:
        run_script("tables", locals())


TEXT = STUDY.model_dump(include={"title", "notice", "departures"}) | {
    "imposed": IMPOSED,
    "method_notes": STUDY.method_notes,
    "x": STUDY.data and STUDY.data.x,
}


rule check_exhibits:
    input:
        results=of_each_method("estimates", "date_intervals"),
        checks=check_files(),
        names=NAMES,
        options=setting("check_exhibits", IMPOSED),
        code=code("check_exhibits"),
    output:
        figures=directory(f"{RESULTS}/figures/checks"),
        tables=directory(f"{RESULTS}/tables/checks"),
        overview=table_files(["overview"]),
    log:
        f"{LOGS}/check_exhibits.log",
    run:
        run_script("check_exhibits", locals())


if STUDY.claims:

    include: "replication.smk"


rule report:
    input:
        rules.figures.output,
        rules.tables.output,
        rules.check_exhibits.output,
        rules.direction.output.figures if STUDY.claims else [],
        results=of_each_method(
            "estimates", "models", "date_intervals", *["regressions"] * bool(PAIRS)
        ),
        checks=check_files(),
        scorecard=[f"{DERIVED}/scorecard.pkl"] if STUDY.claims else [],
        direction=[f"{DERIVED}/direction.pkl"] if STUDY.claims else [],
        follow_ups=[f"{DERIVED}/follow_ups.pkl"] if STUDY.claims else [],
        remains=[f"{DERIVED}/remains.pkl"] if STUDY.claims and "pooled" in METHODS else [],
        channel_fits=[rules.channel_fits.output.found] if HAS_CHANNEL_FITS else [],
        series=[f"{RESULTS}/series.csv"] if STUDY.data else [],
        names=NAMES,
        notes=prepared_for(*METHODS).notes,
        of_pairs=[rules.pairs.output.cautions] if "pairs" in ROLES else [],
        sources=f"{RESULTS}/sources.json",
        changes=CHANGES,
        text=setting("report", TEXT),
        release=RELEASE,
        code=code("report"),
    output:
        page=f"{RESULTS}/report.html",
        summary=f"{RESULTS}/summary.txt",
        exhibits=f"{DERIVED}/exhibits.json",
    log:
        f"{LOGS}/report.log",
    run:
        run_script("report", locals())


build(rules.figures, rules.tables, rules.check_exhibits, rules.report)
