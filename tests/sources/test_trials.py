"""The readers of the simulations' sources."""

import numpy as np
import pandas as pd
import pytest

from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.pwt import read_accounts
from spillbreak.sources.read import read_source
from spillbreak.sources.sample import UnusableFileError


@pytest.fixture
def real(obtainer, mirror):
    """Through the mirror, so that the file's name and checksum are tested too."""
    if not (mirror / "trials").is_dir():
        pytest.skip("needs the simulations' sources, in the mirror's folder trials")
    obtainer.mirror = mirror

    def read(name):
        source = bundled_sources()[name]
        path = obtainer.store.folder / obtainer.obtain(source).name
        return read_source(source.reader, path, obtainer.sample)

    return read


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        ("gvar", (28 * 163, 5)),
        ("house_prices", (49 * 29, 5)),
        ("state_borders", (49, 50)),
        ("fx_rates", (9819, 26)),
        ("light_tunnel", (10_000, 20)),
    ],
)
def test_each_file_is_found_and_read_whole(real, name, shape):
    assert real(name).shape == shape


@pytest.mark.filterwarnings("ignore:Missing constructor")
def test_matrices_are_read_as_rdata_reads_them(real, mirror):
    import rdata

    theirs = rdata.read_rda(mirror / "trials/pesaranData.rda")["pesaranData"]["JP"].to_pandas()
    ours = real("gvar").query("country == 'JP'")[["log_gdp", "inflation", "interest_rate"]]
    assert np.array_equal(ours, theirs[["y", "Dp", "r"]])


def test_the_rates_have_their_days(real):
    rates = real("fx_rates").set_index("day")
    per_dollar = rates.MYR / rates.USD
    assert per_dollar["2005-07-21"] == pytest.approx(3.8) != per_dollar["2005-07-22"]


def test_the_accounts_cover_every_country_and_turn_the_share_into_investment(tmp_path):
    table = {"countrycode": ["TUV", "USA"], "year": 2000, "rgdpna": [2, 50], "csh_i": [0.5, 0.2]}
    pd.DataFrame(table).to_csv(tmp_path / "pwt.csv", index=False)
    assert read_accounts(tmp_path / "pwt.csv").investment.tolist() == [1, 10]


def test_a_tunnel_file_without_a_sensor_is_refused(tmp_path, sample):
    (tmp_path / "tunnel.csv").write_text("red,green\n1,2\n")
    with pytest.raises(UnusableFileError, match="lacks the column blue"):
        read_source("light_tunnel", tmp_path / "tunnel.csv", sample)
