"""A panel as a long table."""

import numpy as np
import pandas as pd

from spillbreak.panel.panel import Panel
from spillbreak.text import label


def panel_table(panel: Panel, unit: str, time: str) -> pd.DataFrame:
    """The panel with a row for each unit and period, both as text. Missing cells are NaN."""
    values = np.concatenate([panel.y[:, :, None], panel.x, panel.z], axis=2).swapaxes(0, 1)
    rows = pd.MultiIndex.from_product(
        [list(map(label, panel.units)), list(map(label, panel.periods))], names=[unit, time]
    )
    columns = [panel.y_name, *panel.x_names, *panel.z_names]
    table = pd.DataFrame(values.reshape(len(rows), -1), index=rows, columns=columns)
    # Merge columns of one name. A lag of y may be both the sources' x and the receivers' z.
    return table.T.groupby(level=0, sort=False).first().T.reset_index(allow_duplicates=True)
