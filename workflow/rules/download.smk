# Get each source, read it into a tidy table, and record where it came from.

from spillbreak.files import sha256_of
from spillbreak.study.receipts import obtainer_for, update_receipt

SOURCES = STUDY.data.sources.by_role() if STUDY.data else {}
RECEIPT = f"{DERIVED}/receipts/{{role}}.json"
TIDY = f"{DERIVED}/tidy/{{role}}.pkl"
OWN_FILES = {"panel": STUDY.panel.file, "pairs": STUDY.panel.pairs} if STUDY.panel else {}
ROLES = [*SOURCES, *filter(OWN_FILES.get, OWN_FILES)]

if SOURCES and workflow.is_main_process and "target" not in config:
    with reported_plainly():
        for role, source in SOURCES.items():
            obtainer = obtainer_for(STUDY.data.sample, config)
            update_receipt(Path(RECEIPT.format(role=role)), source, obtainer)


def receipt(role):
    """Names the file that plays a role, and changes when its content does."""
    if role in SOURCES:
        return lambda wildcards: RECEIPT.format(role=role)
    path = OWN_FILES[role]
    return setting(f"{role}_file", lambda _: {"file": path, "sha256": sha256_of(path)})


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
    run:
        run_script("download", locals())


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
    run:
        run_script("read", locals())


rule provenance:
    input:
        **{role: receipt(role) for role in ROLES},
        study=setting("study", STUDY),
        code=code("provenance"),
    output:
        sources=f"{RESULTS}/sources.json",
        study=f"{RESULTS}/study.yaml",
    log:
        f"{LOGS}/provenance.log",
    run:
        run_script("provenance", locals())


build(rules.download, role=SOURCES)
build(rules.provenance)
