"""`spillbreak inspect`."""

from typing import Any

from spillbreak.cli.flags import with_flags
from spillbreak.cli.lists import ListCommand
from spillbreak.cli.options import Files
from spillbreak.reading.options import ReadOptions

Command = ListCommand


@with_flags(ReadOptions)
def command(files: Files, **flags: Any) -> None:
    """Show what files hold and what looks wrong, with a fit command that would work."""
    from spillbreak.cli.inspection import inspection

    print(inspection(files, {name: value for name, value in flags.items() if value}))
