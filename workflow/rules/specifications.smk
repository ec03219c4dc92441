# The study's specifications: a job for each one's fit by each method, and the table of them all.

from spillbreak.study.specification_fits import specification_fits
from spillbreak.study.specifications import key_for

SPECIFICATIONS = {each.place: each for each in specification_fits(STUDY)}
SPECIFICATION = "specifications/{specification}/{method}"


def specification_of(wildcards):
    return SPECIFICATIONS[SPECIFICATION.format_map(dict(wildcards.items()))]


def panel_of_countries(method):
    """Every specification of a study of countries has the study's own panel."""
    prepared = prepared_for(method)
    return [prepared.panel, prepared.notes, rules.panel.output.periods]


if SPECIFICATIONS:

    rule specification:
        input:
            compiled=rules.compile.output[0],
            recipe=setting(SPECIFICATION, lambda wildcards: specification_of(wildcards).recipe),
            countries=lambda wildcards: panel_of_countries(wildcards.method) if STUDY.data else [],
            code=code("specification"),
        output:
            [f"{RESULTS}/{SPECIFICATION}/{name}" for name in RESULT_FILES],
            found=f"{DERIVED}/{SPECIFICATION}.pkl",
        log:
            f"{LOGS}/specification_{{specification}}_{{method}}.log",
        wildcard_constraints:
            specification="[^/]+",
        run:
            each = specification_of(wildcards)
            run_script("specification", locals(), key=key_for(each.name), files=each.files)

    rule specification_table:
        input:
            own=expand(rules.network.output.reported, fit=METHODS),
            others=[f"{DERIVED}/{place}.pkl" for place in SPECIFICATIONS],
            columns=setting(
                "specification_table",
                lambda wildcards: [
                    {"name": each.name, "differs": each.differences(STUDY), "notes": each.notes}
                    for each in SPECIFICATIONS.values()
                ],
            ),
            names=setting("names", STUDY.names),
            code=code("specification_table"),
        output:
            section=f"{DERIVED}/specifications.pkl",
            tables=multiext(f"{RESULTS}/tables/specifications", ".csv", ".tex"),
        log:
            f"{LOGS}/specification_table.log",
        run:
            run_script("specification_table", locals())

    for place, each in SPECIFICATIONS.items():
        build(rules.specification, specification=place.split("/")[1], method=each.method)
        TARGETS += panel_of_countries(each.method) if STUDY.data else []
    build(rules.specification_table)
