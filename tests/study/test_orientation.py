"""From the raw files to links.csv, a source is the country whose R&D matters."""

import io

import numpy as np
import pandas as pd
import pytest
from publishers import COUNTRIES, csv, pwt_frame, rd_frame, stata
from stages import fitted

from spillbreak.estimator.methods import settings_for
from spillbreak.result.files import result_files
from spillbreak.sources.construction import Construction
from spillbreak.sources.country_panel import build_panel
from spillbreak.sources.levels import join_levels
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import CountrySample


@pytest.mark.parametrize(
    "settings",
    [settings_for("published", selection="standardised"), settings_for("pooled")],
    ids=["published", "pooled"],
)
def test_a_link_planted_in_the_publishers_files_keeps_its_direction(tmp_path, settings):
    pwt, rd = pwt_frame(), rd_frame()
    spending = (rd.OBS_VALUE * pwt.rgdpna)[rd.REF_AREA == "USA"].to_numpy()
    pwt.loc[pwt.countrycode == "DEU", "rtfpna"] *= spending**0.5
    (tmp_path / "pwt").write_bytes(stata(pwt))
    (tmp_path / "rd").write_bytes(csv(rd))
    sample = CountrySample(["USA", *COUNTRIES[:-1]], 1981)  # not in the files' order
    readers = {"pwt": "pwt", "rd": "oecd_rd"}
    tables = {role: read_source(each, tmp_path / role, sample) for role, each in readers.items()}
    panel = build_panel(join_levels(tables, sample, "rd"), Construction())
    links = pd.read_csv(io.StringIO(result_files(fitted(panel, settings, 0), [])["links.csv"]))
    (link,) = links.query("abs(effect) > 0.2").itertuples()
    assert (link.source, link.receiver) == ("USA", "DEU")
    assert link.effect == pytest.approx(0.5, abs=0.05)


def test_frances_links_are_a_regression_of_its_tfp_on_others_rd(paper_run, mirror):
    """With pandas and NumPy alone, on the real files."""
    pwt = pd.read_stata(mirror / "pwt100.dta").set_index(["year", "countrycode"])
    labour = pd.read_stata(mirror / "pwt100-labor-detail.dta").set_index(["year", "countrycode"])
    oecd = pd.read_csv(mirror / "oecd_gerd_2023-03.csv").query("MEASURE == 'PC_GDP'")
    share = oecd.pivot(index="TIME", columns="LOCATION", values="Value").interpolate()

    def growth(wide):
        return np.log(wide.astype(float).loc[1981:2009]).diff().iloc[1:]

    saved = paper_run.results / "published"
    links = pd.read_csv(saved / "links.csv").query(
        "regime == 0 and receiver == 'FRA' and effect != 0"
    )
    assert list(links.source) == ["CAN", "JPN"]
    delta = pd.read_csv(saved / "private_effects.csv").estimate.item()
    tfp = growth(pwt.rtfpna.unstack()).FRA - delta * growth(labour.yr_sch.unstack()[["FRA"]]).FRA
    rd = growth((share * pwt.rgdpna.unstack())[links.source])
    slopes = np.linalg.lstsq(np.c_[np.ones(28), rd], tfp)[0][1:]
    np.testing.assert_allclose(links.effect, slopes, rtol=1e-6)
