# Figures, tables and the report.

from spillbreak.report.exhibits import Outline, stems

IMPOSED = {method: method in STUDY.model.imposed_on for method in METHODS}
NAMES = setting("names", STUDY.names)


def figure_files(names):
    return expand(f"{RESULTS}/figures/{{name}}.{{kind}}", name=names, kind=["png", "pdf"])


def table_files(names):
    return expand(f"{RESULTS}/tables/{{name}}.{{kind}}", name=names, kind=["csv", "tex"])


def of_each_method(*names):
    return expand(f"{DERIVED}/{{method}}/{{name}}.pkl", method=list(IMPOSED), name=names)


def role_of(method):
    """The method's part in the report, as `Outline` names it."""
    return {"imposed": IMPOSED[method], "opens": method == METHODS[0]}


def exhibit_names(method, kind):
    outline = Outline(
        methods.METHODS[method],
        STUDY.models(method),
        n_x=STUDY.n_x,
        has_z=STUDY.has_z,
        has_groups=STUDY.has_groups,
        has_pairs=bool(PAIRS),
        lagged=bool(STUDY.panel and STUDY.panel.longest_lag),
        **role_of(method),
    )
    return stems(outline, kind, f"_{method}")


EXHIBIT_FILES = []

# Each method has its own two rules, so that a quick method does not wait for a slow one. One rule
# with a wildcard would not do, since the methods differ in which files they have.
for method in METHODS:
    FIGURES = figure_files(exhibit_names(method, "figures"))
    TABLES = table_files(exhibit_names(method, "tables"))
    EXHIBIT_FILES += FIGURES + TABLES

    rule:
        name:
            f"figures_{method}"
        input:
            estimates=f"{DERIVED}/{method}/estimates.pkl",
            role=setting(f"role_{method}", role_of(method)),
            names=NAMES,
            code=code("figures"),
        output:
            FIGURES,
        log:
            f"{LOGS}/figures_{method}.log",
        priority: priority_of({"method": method})
        run:
            run_script("figures", locals())

    rule:
        name:
            f"tables_{method}"
        input:
            estimates=f"{DERIVED}/{method}/estimates.pkl",
            role=setting(f"role_{method}", role_of(method)),
            names=NAMES,
            code=code("tables"),
        output:
            TABLES,
        log:
            f"{LOGS}/tables_{method}.log",
        priority: priority_of({"method": method})
        run:
            run_script("tables", locals())


rule main_results:
    input:
        lambda wildcards: figure_files(exhibit_names(wildcards.method, "figures")),
        lambda wildcards: table_files(exhibit_names(wildcards.method, "tables")),
        rules.explain.output.tables if PAIRS else [],
        rules.save.output[0],
    output:
        touch(f"{DERIVED}/{{method}}/main_results"),
    priority: 20
    # Only says that a method's results can be read, which is long before the report is written.
    localrule: True
    message:
        f"The main tables and figures of the {{wildcards.method}} method are ready in {RESULTS}."


if STUDY.data:

    rule series_figure:
        input:
            series=rules.panel.output.series,
            x=setting("x", STUDY.data.x),
            code=code("series_figure"),
        output:
            figure_files(["series"]),
        log:
            f"{LOGS}/series_figure.log",
        run:
            run_script("series_figure", locals())

    EXHIBIT_FILES += rules.series_figure.output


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
        EXHIBIT_FILES,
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
        specifications=[rules.specification_table.output.section] if SPECIFICATIONS else [],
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


TARGETS += EXHIBIT_FILES
build(rules.main_results, method=METHODS)
build(rules.check_exhibits, rules.report)
