# The Monte Carlo study: chunks of replications, then their tables.

from spillbreak.simulation.plan import Plan, load_plan

SIMULATIONS = "results/simulations"
CHUNK = "seed-{seed}/{suite}/{method}/{start}-{stop}"


def simulation_plan(wildcards):
    if "simulations" in config:
        return Plan.model_validate_json(config["simulations"])
    return load_plan(ROOT / "config/simulations.yaml")


def simulation_chunks(wildcards):
    folder = Path(SIMULATIONS, "chunks")
    return [str(chunk.path(folder)) for chunk in simulation_plan(wildcards).chunks(folder)]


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


rule simulate:
    input:
        chunks=simulation_chunks,
        plan=recorded("data/derived/simulations/plan.json", simulation_plan),
        published=published("monte_carlo.csv"),
        release=RELEASE,
        code=code("simulate"),
    output:
        report=f"{SIMULATIONS}/report.html",
        summary=f"{SIMULATIONS}/summary.md",
        cells=f"{SIMULATIONS}/monte_carlo.csv",
        harder_cells=f"{SIMULATIONS}/harder_designs.csv",
        tables=directory(f"{SIMULATIONS}/tables"),
        figures=directory(f"{SIMULATIONS}/figures"),
    log:
        "data/derived/simulations/logs/simulate.log",
    run:
        run_script("simulate", locals())
