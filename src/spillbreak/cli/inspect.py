"""`spillbreak inspect`."""

from typing import Annotated

from spillbreak.cli import file_options as shared
from spillbreak.cli.file_options import Several, Text, option

Command = shared.Command


def command(
    files: shared.Files,
    unit: shared.Unit = None,
    time: shared.Time = None,
    y: Annotated[Text, option("NAME", "The outcome. By default all variables show.", "--y")] = None,
    x: Annotated[Several, option("NAME...", "What may spill over.", "--x")] = None,
    z: shared.Z = None,
    units: shared.Units = None,
    exclude: shared.Exclude = None,
    start: shared.Start = None,
    end: shared.End = None,
    where: shared.Where = None,
    missing: shared.Missing = None,
    sheet: shared.Sheet = None,
    encoding: shared.Encoding = None,
    delimiter: shared.Delimiter = None,
    decimal: shared.Decimal = None,
    time_format: shared.TimeFormat = None,
    uneven_periods: shared.UnevenPeriods = False,
) -> None:
    """Show what files hold and what looks wrong, with a fit command that would work."""
    given = {name: value for name, value in locals().items() if value and name != "files"}
    from spillbreak.cli.inspection import inspection

    print(inspection(files, given))
