"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Files = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...", help="CSV, Excel, Stata, SPSS, SAS, R, Parquet or zip, as downloaded."
    ),
]
Directory = Annotated[
    Path,
    typer.Option("--dir", metavar="DIR", help="The working folder that gets data/ and results/."),
]
Cores = Annotated[
    int | None,
    typer.Option("--cores", min=1, metavar="N", help="Cores to use.  [default: all]"),
]
Mirror = Annotated[
    Path | None,
    typer.Option(
        "--mirror",
        envvar="SPILLBREAK_MIRROR",
        metavar="DIR",
        help="A folder of source files, tried before any download.",
    ),
]
Offline = Annotated[
    bool,
    typer.Option("--offline", envvar="SPILLBREAK_OFFLINE", help="Make no request off the machine."),
]
SnakemakeArguments = Annotated[
    list[str] | None,
    typer.Argument(metavar="[-- SNAKEMAKE ARGS]", help="Handed to Snakemake as they are."),
]
