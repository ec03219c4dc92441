# Get each source, read it into a tidy table, and record where it came from.

from spillbreak.study.own_files import every_file, own_receipt, portable
from spillbreak.study.receipts import obtainer_for, update_receipt

SOURCES = STUDY.data.sources.by_role() if STUDY.data else {}
RECEIPT = f"{DERIVED}/receipts/{{role}}.json"
TIDY = f"{DERIVED}/tidy/{{role}}.pkl"
ROLES = [*SOURCES, *OWN_FILES]
EVERY_FILE = every_file(STUDY)

if SOURCES and workflow.is_main_process and "target" not in config:
    with reported_plainly():
        for role, source in SOURCES.items():
            obtainer = obtainer_for(STUDY.data.sample, config)
            update_receipt(Path(RECEIPT.format(role=role)), source, obtainer)


def receipt(role):
    """Names the file that plays a role, and changes when its content does."""
    if role in SOURCES:
        return lambda wildcards: RECEIPT.format(role=role)
    return setting(f"{role}_file", lambda _: own_receipt(EVERY_FILE[role], Path.cwd()))


localrules:
    download,


rule download:
    # A file that is already held needs no new download when its addresses change.
    input:
        request=lambda wildcards: ancient(
            setting(
                "download_{role}", {"source": SOURCES[wildcards.role], "sample": STUDY.data.sample}
            )(wildcards)
        ),
    output:
        RECEIPT,
    log:
        f"{LOGS}/download_{{role}}.log",
    priority: 20
    run:
        run_script("download", locals(), checksums=False)  # A receipt follows data/raw.


rule read:
    input:
        receipt=RECEIPT,
        reader=setting(
            "read_{role}",
            lambda wildcards: {
                "reader": SOURCES[wildcards.role].reader,
                "title": SOURCES[wildcards.role].title,
                "sample": STUDY.data.sample,
            },
        ),
        code=code("read"),
    output:
        TIDY,
    log:
        f"{LOGS}/read_{{role}}.log",
    priority: 20
    run:
        run_script("read", locals())


rule provenance:
    input:
        **{role: receipt(role) for role in [*SOURCES, *EVERY_FILE]},
        study=setting("study", portable(STUDY, Path.cwd())),
        code=code("provenance"),
    output:
        sources=f"{RESULTS}/sources.json",
        study=f"{RESULTS}/study.yaml",
    log:
        f"{LOGS}/provenance.log",
    priority: 20
    run:
        run_script("provenance", locals(), loaded=STUDY)


build(rules.download, role=SOURCES)
build(rules.provenance)
