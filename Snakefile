# Builds a study, by default `paper`. `spillbreak replicate` and `simulate` run this file.


include: "workflow/rules/common.smk"
include: "workflow/rules/download.smk"
include: "workflow/rules/panel.smk"
include: "workflow/rules/estimate.smk"
include: "workflow/rules/explain.smk"
include: "workflow/rules/robustness.smk"
include: "workflow/rules/specifications.smk"
include: "workflow/rules/updates.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/simulate.smk"


if "target" in config:
    TARGETS = getattr(rules, config["target"]).output
elif config.get("data_only"):
    TARGETS = DATA


rule all:
    default_target: True
    input:
        TARGETS,
