"""`spillbreak simulate`."""

from pathlib import Path
from typing import Annotated

import typer

from spillbreak.cli.options import Cores, Directory, Mirror, Offline, SnakemakeArguments


def command(
    arguments: SnakemakeArguments = None,
    methods: Annotated[
        list[str] | None,
        typer.Option(
            "--method", metavar="NAME", help="published or pooled; repeatable.  [default: both]"
        ),
    ] = None,
    suites: Annotated[
        list[str] | None,
        typer.Option(
            "--suite",
            metavar="NAME",
            help="real_noise, stress, features, shapes, breaks, paper, no_break, harder, "
            "harder_large or inference; repeatable.  [default: all]",
        ),
    ] = None,
    reps: Annotated[
        int | None,
        typer.Option("--reps", metavar="N", help="Replications of every design and method."),
    ] = None,
    config: Annotated[
        Path | None,
        typer.Option(
            "--config",
            metavar="FILE",
            help="A YAML file with the seed, or the replications of each suite and method.",
        ),
    ] = None,
    directory: Directory = Path(),
    cores: Cores = None,
    mirror: Mirror = None,
    offline: Offline = False,
) -> None:
    """Run the Monte Carlo study. A stopped run resumes, and more replications add to the old."""
    from spillbreak.bundle import ROOT
    from spillbreak.errors import InputError
    from spillbreak.simulation.case_sources import SAMPLE, obtain_sources
    from spillbreak.simulation.plan import load_plan
    from spillbreak.sources.download import Downloader
    from spillbreak.sources.obtain import Obtainer
    from spillbreak.sources.store import Store
    from spillbreak.study.arguments import is_dry_run
    from spillbreak.study.lock import locked_study
    from spillbreak.study.receipts import receipt_for

    plan = load_plan(ROOT / "config/simulations.yaml", config, suites or (), methods or (), reps)
    if mirror and plan.sources() and not mirror.is_dir():
        raise InputError(f"The mirror {mirror} is not a folder. Correct or remove it.")
    for suite, method, count in plan.parts():
        print(f"{suite:<13}{method:<10}{count:>7,} of each design", flush=True)
    arguments = arguments or []
    with locked_study(directory, "simulations") as locked:
        obtainer = Obtainer(Store(directory), SAMPLE, mirror, Downloader(offline))
        editions = obtain_sources(plan.sources(), obtainer, is_dry_run(arguments))
        settings = {
            "target": "simulate",
            "simulations": plan.model_dump_json(),
            "simulation_sources": {name: receipt_for(each) for name, each in editions.items()},
        }
        locked.run(settings, cores=cores, arguments=arguments)
    report = directory / "results/simulations/report.html"
    if report.exists():
        print(f"Summary: {report.with_name('summary.md')}\nReport:  {report}")
