"""The other ways to build a panel of countries, which a study's readings try."""

from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import pandas as pd

from spillbreak.checks.variations import OTHER_EDITION, Changes, DataChoices
from spillbreak.files import read_json, read_value
from spillbreak.panel.panel import Panel
from spillbreak.sources.construction import Construction
from spillbreak.sources.country_panel import build_panel
from spillbreak.sources.editions import with_edition


def data_choices(
    tried: Mapping[str, Sequence[Any]], own: dict[str, Any], levels: str, receipt: str | None = None
) -> DataChoices:
    """`own` is the study's construction, and `tried` has the values to try for some of its keys.

    The files are those of the series' levels, and the receipt of any other edition of x.
    """
    edition = receipt and read_json(receipt)["file"]

    @cache
    def series(other_edition: bool) -> pd.DataFrame:
        found = read_value(levels)
        return with_edition(found, Path(edition)) if other_edition and edition else found

    def build(changes: Changes) -> Panel:
        return build_panel(series(changes.pop(OTHER_EDITION, False)), Construction(**own | changes))

    others = {name: [v for v in values if v != own[name]] for name, values in tried.items()}
    return DataChoices(others | {OTHER_EDITION: [True] if edition else []}, build)
