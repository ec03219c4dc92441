"""`spillbreak archive`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from spillbreak.cli.options import Cores, Directory, Mirror, Offline

_STUDY = "paper, latest, investment, or the path of a study file."
_AUTHOR = "An author of the deposit. Repeat it for several."
_CONTACT = "How a data editor can reach the authors, such as a name and an email address."
_PRIVATE = "Include data that may not be redistributed, for a copy that is not published."
_WHEELS = "Include the requirements, so that the archive installs with no network."


def command(
    out: Annotated[Path, typer.Option("--out", metavar="FILE.zip", help="The archive to write.")],
    study: Annotated[str, typer.Argument(metavar="[STUDY]", help=_STUDY)] = "paper",
    directory: Directory = Path(),
    author: Annotated[list[str] | None, typer.Option(metavar="NAME", help=_AUTHOR)] = None,
    contact: Annotated[str, typer.Option(metavar="TEXT", help=_CONTACT, show_default=False)] = "",
    private: Annotated[bool, typer.Option("--private", help=_PRIVATE)] = False,
    wheels: Annotated[bool, typer.Option("--wheels", help=_WHEELS)] = False,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace FILE.zip.")] = False,
    mirror: Mirror = None,
    cores: Cores = None,
    offline: Offline = False,
) -> None:
    """Write a study's code, data and results as a deposit for a journal.

    Anything out of date is built first.
    """
    from spillbreak.archive.build import build_archive
    from spillbreak.files import sha256_of
    from spillbreak.study.own_files import key_of

    manifest = build_archive(
        study,
        directory,
        out,
        authors=author or (),
        contact=contact,
        private=private,
        wheels=wheels,
        overwrite=overwrite,
        mirror=mirror,
        cores=cores,
        offline=offline,
    )
    print(f"Wrote {out}: {len(manifest.files) + 1} files, {out.stat().st_size / 1e6:.1f} MB")
    print(f"SHA-256: {sha256_of(out)}")
    print("Its README certifies, for its authors, that they have legitimate access to the data.")
    left_out = [each for each in manifest.data if not each.included]
    for data in left_out:
        print(f"Left out {data.file}, since the right to redistribute it is not established.")
    for name in manifest.withheld:
        print(f"Left out {name}, which repeats such data.")
    own = [each for each in manifest.data if key_of(each.role)]
    if set(own).intersection(left_out):
        print(
            "To deposit your data too, put `redistribute: true`, `licence` and `credit` under "
            "`panel` in the study file."
        )
    if left_out:
        print("For a complete copy that is not to be published, add --private.")
    if manifest.private:
        _warn("This copy holds data that may not be redistributed. Do not publish it.")
    if own and not author:
        _warn("The deposit names the software's maintainers as its authors. Add --author.")
    if not contact:
        _warn("Data editors ask whom to write to. Add --contact.")
    if any(each.redistribute and each.licence == "not stated" for each in manifest.data):
        _warn("Journals ask for the licence of deposited data. Add `licence` to the study file.")


def _warn(message: str) -> None:
    print(f"Warning: {message}", file=sys.stderr)
