# Regress the estimated links on what is known about each pair, and try that as channels.

from spillbreak.report.exhibits import EXHIBITS

REGRESSIONS = [each.stem("_{method}") for each in EXHIBITS if each.kind == "regressions"]
HAS_CHANNEL_FITS = bool(STUDY.data and STUDY.data.channels and "pooled" in METHODS)


rule explain:
    input:
        estimates=f"{DERIVED}/{{method}}/estimates.pkl",
        pairs=PAIRS,
        unit=setting("explain", STUDY.names.get("unit")),
        code=code("explain"),
    output:
        regressions=f"{DERIVED}/{{method}}/regressions.pkl",
        tables=[f"{RESULTS}/tables/{name}.{end}" for name in REGRESSIONS for end in ("csv", "tex")],
    log:
        f"{LOGS}/explain_{{method}}.log",
    priority: priority_of
    run:
        run_script("explain", locals())


if PAIRS:
    build(rules.explain, method=METHODS)

if HAS_CHANNEL_FITS:

    rule channel_fits:
        input:
            compiled=rules.compile.output[0],
            panel=PANEL,
            pairs=pairs_with(STUDY.data.channels),
            channels=setting("channels", STUDY.data.channels),
            settings=setting("settings_pooled", FITS["pooled"]),
            code=code("channel_fits"),
        output:
            found=f"{DERIVED}/channel_fits.pkl",
            tables=multiext(f"{RESULTS}/tables/channel_fits", ".csv", ".tex"),
        log:
            f"{LOGS}/channel_fits.log",
        run:
            run_script("channel_fits", locals())

    build(rules.channel_fits)
