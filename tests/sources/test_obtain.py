import hashlib
import os
import re

import pandas as pd
import pytest
from publishers import COUNTRIES, answer, csv, fdi_frame, rd_frame

from spillbreak.errors import InputError
from spillbreak.sources.manifest import Source, bundled_sources

FIRST = csv(rd_frame())
REVISED = csv(rd_frame().assign(OBS_VALUE=lambda frame: frame["OBS_VALUE"] + 0.1))


@pytest.fixture
def source(publisher):
    return Source(
        title="OECD R&D",
        reader="oecd_rd",
        file="rd.csv",
        other_names=["rd_*.csv"],
        addresses=[publisher.serve("/rd", FIRST)],
    )


@pytest.fixture
def raw(obtainer):
    obtainer.store.folder.mkdir(parents=True)
    return obtainer.store.folder


@pytest.fixture
def own_mirror(obtainer, tmp_path):
    obtainer.mirror = tmp_path / "mirror"
    (obtainer.mirror / "updates").mkdir(parents=True)
    return obtainer.mirror


def kept(raw):
    return {path.read_bytes() for path in (raw / "editions").iterdir()}


def test_the_order_is_raw_then_mirror_then_address(obtainer, source, publisher, raw, own_mirror):
    (own_mirror / "updates" / "rd_2025.csv").write_bytes(FIRST)
    (raw / "rd.csv").write_bytes(REVISED)
    assert obtainer.obtain(source).obtained_from == "put in by hand"
    (raw / "rd.csv").unlink()
    assert obtainer.obtain(source).obtained_from == "mirror"
    assert publisher.requests == []


def test_a_bad_file_in_the_mirror_is_passed_over(obtainer, source, own_mirror):
    (own_mirror / "rd.csv").write_bytes(b"<html>")
    assert obtainer.obtain(source).obtained_from == source.addresses[0]


def test_only_refresh_asks_again_and_the_earlier_file_is_kept(obtainer, source, publisher, raw):
    first = obtainer.obtain(source)
    publisher.serve("/rd", REVISED)
    assert obtainer.obtain(source) == first
    assert obtainer.obtain(source, refresh=True) != first
    assert (raw / "rd.csv").read_bytes() == REVISED
    assert kept(raw) == {FIRST, REVISED}


def test_the_same_rows_in_another_order_are_no_new_edition(obtainer, source, publisher):
    first = obtainer.obtain(source)
    publisher.serve("/rd", csv(rd_frame()[::-1]))
    assert obtainer.obtain(source, refresh=True) == first


def test_an_edition_that_ends_sooner_does_not_replace_one(obtainer, source, publisher, said):
    first = obtainer.obtain(source)
    publisher.serve("/rd", csv(rd_frame(years=range(1981, 2019))))
    assert obtainer.obtain(source, refresh=True) == first
    assert "ends in 2018, the one held in 2020" in said[-1]


def test_refresh_does_not_go_back_to_the_mirrors_old_edition(
    obtainer, source, publisher, own_mirror
):
    (own_mirror / "rd.csv").write_bytes(FIRST)
    obtainer.obtain(source)
    publisher.serve("/rd", REVISED, b"<html>")
    revised = obtainer.obtain(source, refresh=True)
    assert revised.sha256 == hashlib.sha256(REVISED).hexdigest()
    assert obtainer.obtain(source, refresh=True) == revised


@pytest.mark.parametrize("name", ["rd.csv", "rd_new.csv"])
def test_a_file_put_in_by_hand_is_taken_whatever_its_time(obtainer, source, raw, name):
    obtainer.obtain(source)
    (raw / name).write_bytes(REVISED)
    os.utime(raw / name, (0, 0))
    edition = obtainer.obtain(source)
    assert (edition.name, edition.obtained_from) == (name, "put in by hand")
    assert obtainer.obtain(source) == edition
    assert kept(raw) == {FIRST, REVISED}


def test_a_bad_file_put_in_by_hand_is_refused_and_the_good_one_named(obtainer, source, raw):
    obtainer.obtain(source)
    (raw / "rd.csv").write_bytes(csv(rd_frame(COUNTRIES[:2])))
    with pytest.raises(InputError, match=r"no R&D spending for FRA, GBR, USA.*editions"):
        obtainer.obtain(source)
    assert kept(raw) == {FIRST}


def test_an_edited_pinned_file_is_refused_and_refresh_restores_it(obtainer, source, raw):
    source = source.model_copy(update={"sha256": hashlib.sha256(FIRST).hexdigest()})
    obtainer.obtain(source)
    (raw / "rd.csv").write_bytes(REVISED)
    with pytest.raises(InputError, match="sha256: null"):
        obtainer.obtain(source)
    obtainer.obtain(source, refresh=True)
    assert (raw / "rd.csv").read_bytes() == FIRST
    assert kept(raw) == {FIRST, REVISED}


def test_an_address_names_the_studys_countries(obtainer, source, publisher):
    address = publisher.serve("/AUS+DEU+FRA+GBR+USA.csv", FIRST)
    template = address.replace("AUS+DEU+FRA+GBR+USA", "{countries}")
    edition = obtainer.obtain(source.model_copy(update={"addresses": [template]}))
    assert edition.obtained_from == address


def test_every_bundled_source_can_be_had_and_states_its_terms():
    for source in bundled_sources().values():
        assert source.addresses or source.package
        assert source.credit
        assert source.redistribute == (source.licence != "not established")


def test_an_edition_is_dated_only_where_it_is_fixed(mirror):
    sources = bundled_sources()
    assert sources["oecd_rd"].edition == sources["oecd_fdi"].edition == ""
    for name in ("pwt100", "pwt100_labor"):
        with pd.read_stata(mirror / sources[name].file, iterator=True) as file:
            assert sources[name].edition == f"{pd.Timestamp(file.time_stamp):%B %Y}"


def test_every_file_on_github_has_addresses_on_two_other_hosts():
    github = re.compile(r"https://raw.githubusercontent.com/([^/]+/[^/]+)/([0-9a-f]{40})/(.+)")
    found = [(s, a) for s in bundled_sources().values() for a in s.addresses if "github" in a]
    assert found
    for source, address in found:
        repository, commit, path = github.fullmatch(address).groups()
        assert source.addresses[-2:] == (
            f"https://cdn.jsdelivr.net/gh/{repository}@{commit}/{path}",
            f"https://archive.softwareheritage.org/api/1/content/sha256:{source.sha256}/raw/",
        )


def test_fdi_falls_back_on_the_short_series_but_never_replaces_the_long_with_them(
    obtainer, publisher, said
):
    source = bundled_sources()["oecd_fdi"]
    long, short = ("/" + a.split("/", 3)[3] for a in source.addresses_for(COUNTRIES))
    assert "DF_FDI_CTRY_IND_HIST" in long
    recent = csv(fdi_frame().query("TIME_PERIOD > 1994"))
    addresses = publisher.serve(long, answer(404), csv(fdi_frame()), answer(404))
    addresses = (addresses, publisher.serve(short, recent))
    source = source.model_copy(update={"addresses": addresses})
    assert obtainer.obtain(source).obtained_from == addresses[1]
    for _ in range(2):
        assert obtainer.obtain(source, refresh=True).obtained_from == addresses[0]
    assert "220 rows up to 2005, the one held 320" in said[-1]
