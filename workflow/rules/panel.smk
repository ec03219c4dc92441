# Build the panel, and the covariates of pairs that explain the links.

PANEL = f"{DERIVED}/panel.pkl"
LEVELS = f"{DERIVED}/levels.pkl"
PAIR_ROLES = [role for role in ("geography", "trade", "fdi", "pairs") if role in ROLES]
PANEL_ROLES = [role for role in ROLES if role not in (*PAIR_ROLES, "rd_alternative")]
PAIRS = [f"{DERIVED}/pairs/{role}.csv" for role in PAIR_ROLES]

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
            table=f"{RESULTS}/panel.csv",
            series=f"{RESULTS}/series.csv",
            filled=f"{RESULTS}/filled_cells.csv",
        log:
            f"{LOGS}/panel.log",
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
        run:
            run_script("pairs", locals())

else:

    rule panel:
        input:
            receipt=receipt("panel"),
            options=setting("panel", STUDY.panel.options),
            code=code("own_panel"),
        output:
            panel=PANEL,
            levels=LEVELS,
            notes=f"{DERIVED}/panel_notes.json",
            table=f"{RESULTS}/panel.csv",
            filled=f"{RESULTS}/filled_cells.csv",
        log:
            f"{LOGS}/panel.log",
        run:
            run_script("own_panel", locals())

    rule pairs:
        input:
            receipt=receipt("pairs"),
            panel=PANEL,
            code=code("own_pairs"),
        output:
            f"{DERIVED}/pairs/pairs.csv",
        log:
            f"{LOGS}/pairs.log",
        run:
            run_script("own_pairs", locals())


DATA = [*rules.panel.output, *PAIRS]
DATA += expand(TIDY, role=PANEL_ROLES + PAIR_ROLES) if STUDY.data else []
TARGETS += DATA
