"""`spillbreak verify`."""

import sys
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from spillbreak.cli.options import Cores, Mirror, Offline
from spillbreak.errors import InputError

_DIRECTORY = "A new folder to rerun in, which is kept.  [default: a temporary one]"
_CHECKSUMS = "Stop after the checksums, and run none of the archive's code."
_YES = "Do not ask before running the archive's code."


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="The archive to verify.")],
    directory: Annotated[Path | None, typer.Option("--dir", metavar="DIR", help=_DIRECTORY)] = None,
    checksums_only: Annotated[bool, typer.Option("--checksums-only", help=_CHECKSUMS)] = False,
    yes: Annotated[bool, typer.Option("--yes", help=_YES)] = False,
    mirror: Mirror = None,
    cores: Cores = None,
    offline: Offline = False,
) -> None:
    """Check an archive's checksums, run its code, and compare its tables with the new ones.

    Exits 1 if anything differs.
    """
    from spillbreak.archive.compare import ABSOLUTE, RELATIVE
    from spillbreak.archive.verify import check_working_folder, verify_tables
    from spillbreak.archive.zipped import open_archive
    from spillbreak.files import sha256_of
    from spillbreak.text import aligned, counted, label, listing

    def say(line: str) -> None:
        print(label(line), flush=True)  # An archive's text must not steer the terminal.

    check_working_folder(directory)
    if mirror and not mirror.is_dir():
        raise InputError(f"The mirror {mirror} is not a folder. Correct or remove it.")
    with open_archive(file) as archive:
        manifest = archive.manifest
        say(f"{manifest.title}, made by {manifest.release}")
        say(f"SHA-256: {sha256_of(file)}")
        if faults := list(archive.faults()):
            for name, fault in faults:
                say(f"different      {name} {fault}")
            say(f"The checksums fail for {counted(len(faults), 'file')}, so no code was run.")
            raise typer.Exit(1)
        say(f"All {len(manifest.files)} files match their checksums.")
        if checksums_only:
            return
        say("Next this will run the code in the archive, with your permissions.")
        say("Verify only archives that you trust, or add --checksums-only.")
        if sys.stdin and sys.stdin.isatty() and not yes:
            typer.confirm("Run it?", abort=True)
        verdicts = verify_tables(
            archive, directory, say, mirror=mirror, cores=cores, offline=offline
        )

    say("")
    for verdict in verdicts:
        found = verdict.table + f": {verdict.detail}" * bool(verdict.detail)
        say(aligned([verdict.status, found], [len("not checkable"), 0]))
    counts = Counter(verdict.status for verdict in verdicts)
    say("")
    say(f"Tolerance: {ABSOLUTE:g} plus {RELATIVE:g} of a number's size. Figures are not compared.")
    say(", ".join(f"{counts[s]} {s}" for s in ("same", "different", "not checkable")) + ".")
    if counts["different"]:
        raise typer.Exit(1)
    if not counts["same"]:
        left_out = listing(each.file for each in manifest.data if not each.included)
        raise InputError(
            f"No table could be checked without {left_out or 'results'}. Get the data as the "
            "archive's README says, and give --mirror the folder that holds them."
        )
