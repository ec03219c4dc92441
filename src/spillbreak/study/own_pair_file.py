"""The job of joining a user's file about pairs, a link prior or channels, to a study's panel."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from spillbreak.files import read_json, read_value, write_json, write_value
from spillbreak.reading.options import FileOptions


def add_to_panel(snakemake: Any, key: str, read: Callable[..., tuple[Any, Sequence[str]]]) -> None:
    """Read the file with `read`, and write the panel with its content and the notes on it.

    `key` names both the file in the study and the field of the panel.
    """
    given, path = snakemake.input, snakemake.config["own_files"][key]
    panel, reading = read_value(given.panel), read_json(given.notes)
    found, cautions = read(
        path, panel, FileOptions(**read_json(given.options)), reading["left_out"]
    )
    print(*cautions, sep="\n")
    write_value(snakemake.output.panel, replace(panel, **{key: found}))
    write_json(snakemake.output.notes, reading | {"cautions": [*reading["cautions"], *cautions]})
