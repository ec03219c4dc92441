# The Monte Carlo study: chunks of replications, then their tables.

from spillbreak.simulation.case_sources import SAMPLE, obtain_sources
from spillbreak.simulation.cases import CASES
from spillbreak.simulation.plan import Plan, load_plan
from spillbreak.study.receipts import obtainer_for, receipt_for

SIMULATIONS = "results/simulations"
CHUNK = "seed-{seed}/{suite}/{method}/{start}-{stop}"
CASE_CHUNK = "seed-{seed}/{suite}/{method}/{case}/{start}-{stop}"
# `spillbreak simulate` has already got the sources, where the user sees what is missing.
SIMULATION_RECEIPTS = dict(config.get("simulation_sources", {}))


def simulation_plan(wildcards):
    if "simulations" in config:
        return Plan.model_validate_json(config["simulations"])
    return load_plan(ROOT / "config/simulations.yaml")


def simulation_receipts(names):
    if new := [name for name in names if name not in SIMULATION_RECEIPTS]:
        dry_run = workflow.output_settings.dryrun
        for name, edition in obtain_sources(new, obtainer_for(SAMPLE, config), dry_run).items():
            SIMULATION_RECEIPTS[name] = receipt_for(edition)
    return {name: SIMULATION_RECEIPTS[name] for name in names}


def simulation_sources(wildcards):
    return simulation_receipts(simulation_plan(wildcards).sources())


def simulation_chunks(wildcards):
    folder = Path(SIMULATIONS, "chunks")
    missing = [name for name, each in simulation_sources(wildcards).items() if not each["file"]]
    chunks = simulation_plan(wildcards).chunks(folder, missing)
    return [chunk.path(folder).as_posix() for chunk in chunks]


rule simulate_chunk:
    input:
        code=code("simulate_chunk"),
    output:
        f"{SIMULATIONS}/chunks/{CHUNK}.npz",
    log:
        f"data/derived/simulations/logs/{CHUNK}.log",
    wildcard_constraints:
        seed=r"\d+",
        suite=r"\w+",
        start=r"\d+",
        stop=r"\d+",
    run:
        run_script("simulate_chunk", locals(), checksums=False)


rule simulate_case:
    input:
        sources=recorded(
            "data/derived/simulations/sources/{case}.json",
            lambda wildcards: simulation_receipts(CASES[wildcards.case].sources),
        ),
        code=code("simulate_case"),
    output:
        f"{SIMULATIONS}/chunks/{CASE_CHUNK}.npz",
    log:
        f"data/derived/simulations/logs/{CASE_CHUNK}.log",
    wildcard_constraints:
        seed=r"\d+",
        suite=r"\w+",
        case="|".join(CASES),
        start=r"\d+",
        stop=r"\d+",
    run:
        run_script("simulate_case", locals(), checksums=False)


rule simulate:
    input:
        chunks=simulation_chunks,
        plan=recorded("data/derived/simulations/plan.json", simulation_plan),
        sources=recorded("data/derived/simulations/sources.json", simulation_sources),
        published=published("monte_carlo.csv"),
        release=RELEASE,
        code=code("simulate"),
    output:
        report=f"{SIMULATIONS}/report.html",
        summary=f"{SIMULATIONS}/summary.md",
        cells=f"{SIMULATIONS}/monte_carlo.csv",
        harder_cells=f"{SIMULATIONS}/harder_designs.csv",
        case_cells=f"{SIMULATIONS}/cases.csv",
        tables=directory(f"{SIMULATIONS}/tables"),
        figures=directory(f"{SIMULATIONS}/figures"),
    log:
        "data/derived/simulations/logs/simulate.log",
    run:
        run_script("simulate", locals())
