# Build the panel, and the covariates of pairs that explain the links or make them likelier.

from spillbreak.study.sections.country_data import ROLE_OF_COVARIATE

PANEL = f"{DERIVED}/panel.pkl"
LEVELS = f"{DERIVED}/levels.pkl"
PAIR_ROLES = [role for role in ("geography", "trade", "fdi", "pairs") if role in ROLES]
OTHER_ROLES = [*PAIR_ROLES, "rd_alternative", "link_prior", "channels"]
PANEL_ROLES = [role for role in ROLES if role not in OTHER_ROLES]
PAIRS = [f"{DERIVED}/pairs/{role}.csv" for role in PAIR_ROLES]
WITH_PRIOR = {"panel": f"{DERIVED}/link_prior.pkl", "notes": f"{DERIVED}/link_prior_notes.json"}


def pairs_with(covariates):
    """The countries' pair files that hold these."""
    wanted = set(map(ROLE_OF_COVARIATE.get, covariates))
    return [path for role, path in zip(PAIR_ROLES, PAIRS) if role in wanted]


if STUDY.data:

    rule panel:
        input:
            **{role: TIDY.format(role=role) for role in PANEL_ROLES},
            data=setting(
                "panel",
                {
                    "sample": STUDY.data.sample,
                    "x": STUDY.data.x,
                    "construction": STUDY.data.construction,
                },
            ),
            code=code("panel"),
        output:
            panel=PANEL,
            levels=LEVELS,
            notes=f"{DERIVED}/panel_notes.json",
            periods=f"{DERIVED}/periods.json",
            table=f"{RESULTS}/panel.csv",
            series=f"{RESULTS}/series.csv",
            filled=f"{RESULTS}/filled_cells.csv",
        log:
            f"{LOGS}/panel.log",
        priority: 20
        run:
            run_script("panel", locals())

    rule pairs:
        input:
            table=TIDY,
            # TRADHIST is in pounds, which the Penn World Table converts.
            pwt=lambda wildcards: (
                [receipt("pwt")(wildcards)] if SOURCES[wildcards.role].reader == "tradhist" else []
            ),
            code=code("pairs"),
        output:
            f"{DERIVED}/pairs/{{role}}.csv",
        log:
            f"{LOGS}/pairs_{{role}}.log",
        priority: 20
        run:
            run_script("pairs", locals())

    rule link_prior:
        input:
            panel=PANEL,
            notes=rules.panel.output.notes,
            pairs=pairs_with(STUDY.data.link_prior),
            covariates=setting("link_prior", STUDY.data.link_prior),
            code=code("link_prior"),
        output:
            **WITH_PRIOR,
        log:
            f"{LOGS}/link_prior.log",
        priority: 20
        run:
            run_script("link_prior", locals())

else:
    PAIR_FORMAT = setting("pair_format", STUDY.panel.model_dump(include={"encoding", "decimal"}))

    rule panel:
        input:
            **{f"receipt_{role}": receipt(role) for role in PANEL_ROLES},
            options=setting("panel", STUDY.panel.options),
            groups=setting("groups", STUDY.model.given_groups),
            code=code("own_panel"),
        output:
            panel=PANEL,
            levels=LEVELS,
            notes=f"{DERIVED}/panel_notes.json",
            periods=f"{DERIVED}/periods.json",
            table=f"{RESULTS}/panel.csv",
            filled=f"{RESULTS}/filled_cells.csv",
        log:
            f"{LOGS}/panel.log",
        priority: 20
        run:
            run_script("own_panel", locals())

    rule pairs:
        input:
            receipt=receipt("pairs"),
            panel=PANEL,
            code=code("own_pairs"),
        output:
            table=f"{DERIVED}/pairs/pairs.csv",
            cautions=f"{DERIVED}/pairs/cautions.json",
        log:
            f"{LOGS}/pairs.log",
        priority: 20
        run:
            run_script("own_pairs", locals())

    rule link_prior:
        input:
            receipt=receipt("link_prior"),
            panel=PANEL,
            notes=rules.panel.output.notes,
            options=PAIR_FORMAT,
            code=code("own_link_prior"),
        output:
            **WITH_PRIOR,
        log:
            f"{LOGS}/link_prior.log",
        priority: 20
        run:
            run_script("own_link_prior", locals())

    BEFORE_CHANNELS = (rules.link_prior if STUDY.panel.link_prior else rules.panel).output

    rule channels:
        input:
            receipt=receipt("channels"),
            panel=BEFORE_CHANNELS.panel,
            notes=BEFORE_CHANNELS.notes,
            options=PAIR_FORMAT,
            code=code("own_channels"),
        output:
            panel=f"{DERIVED}/channels.pkl",
            notes=f"{DERIVED}/channels_notes.json",
        log:
            f"{LOGS}/channels.log",
        priority: 20
        run:
            run_script("own_channels", locals())


def prepared_for(*names):
    """The panel and its notes. They have a link prior or channels only if these methods use them."""
    if any(map(STUDY.uses_channels, names)):
        return rules.channels.output
    return (rules.link_prior if any(map(STUDY.uses_link_prior, names)) else rules.panel).output


DATA = [*rules.panel.output, *PAIRS, *prepared_for(*METHODS)]
DATA += BEFORE_CHANNELS if any(map(STUDY.uses_channels, METHODS)) else []
DATA += [rules.pairs.output.cautions] if "pairs" in ROLES else []
DATA += expand(TIDY, role=PANEL_ROLES + PAIR_ROLES) if STUDY.data else []
DATA = list(dict.fromkeys(DATA))
TARGETS += DATA
