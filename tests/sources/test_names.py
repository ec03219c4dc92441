"""Files under the names that publishers and browsers give them."""

import hashlib
import json

import pytest
from publishers import csv, rd_frame

from spillbreak.sources.manifest import Source, bundled_sources
from spillbreak.sources.names import find
from spillbreak.sources.obtain import UnavailableError
from spillbreak.sources.store import Store

RD = bundled_sources()["oecd_rd"]
EXPLORER = "OECD.STI.STP,DSD_MSTI@DF_MSTI,"
NAMES = {
    "pwt110_labor_detail.dta": "pwt110_labor",
    "pwt110_labor_detail (2).dta": "pwt110_labor",
    "pwt110(1).xlsx": "pwt110",
    "pwt110.csv (1).bz2": "pwt110",
    "pwt100 (1).dta": "pwt100",
    "Gravity_csv_V202211 (1).zip": "gravity",
    f"{EXPLORER}+.A.G.PT_B1GQ...csv": "oecd_rd",
    f"{EXPLORER}1.3,filtered,2025-12-04 10-52-30.csv": "oecd_rd",
    "OECD.DAF.INV,DSD_FDI@DF_FDI_FLOW_CTRY,1.0+all.csv": "oecd_fdi",
    "OECD.DAF.INV,DSD_FDI@DF_FDI_CTRY_IND_HIST,1.0+all (1).csv": "oecd_fdi",
    "OECD.DAF.INV,DSD_FDI@DF_FDI_POS_CTRY,1.0+all.csv": None,
    "pwt110_na_data.dta": None,
    "pwt1001.dta": None,
    "pwt110.dta.crdownload": None,
}


def revised(by):
    return csv(rd_frame().assign(OBS_VALUE=lambda frame: frame["OBS_VALUE"] + by))


@pytest.fixture
def raw(obtainer, tmp_path):
    obtainer.store = Store(tmp_path / "l'été [2] (a)")
    obtainer.store.folder.mkdir(parents=True)
    return obtainer.store.folder


@pytest.mark.parametrize("name", NAMES)
def test_a_name_belongs_to_its_own_source_alone(raw, name):
    (raw / name).touch()
    takers = [key for key, source in bundled_sources().items() if find(source, raw)]
    assert takers == list(filter(None, [NAMES[name]]))


def test_a_pinned_file_is_known_by_the_name_that_each_address_gives_it(raw):
    for source in bundled_sources().values():
        for address in source.addresses if source.sha256 else ():
            archived = "softwareheritage" in address
            name = f"content_sha256_{source.sha256}_raw" if archived else address.split("/")[-1]
            (raw / name).touch()
            assert raw / name in find(source, raw)


@pytest.mark.parametrize("in_mirror", [False, True])
@pytest.mark.parametrize("key", ["1.3+all", "l'été [1] & {2}", "+".join(["AUS"] * 55)])
def test_a_taken_name_serves_as_the_file_of_a_pinned_source(obtainer, raw, in_mirror, key):
    obtainer.mirror = raw.parent
    folder = obtainer.mirror / "mis à jour [x]" if in_mirror else raw
    folder.mkdir(exist_ok=True)
    (folder / f"{EXPLORER}{key}.csv").write_bytes(revised(0))
    edition = obtainer.obtain(RD)
    assert edition.name == f"{EXPLORER}{key}.csv"
    pinned = {"file": edition.name, "other_names": [], "sha256": edition.sha256}
    assert obtainer.obtain(Source(**RD.model_dump() | pinned)).name == edition.name


@pytest.mark.parametrize("name", ["../a.csv", "a/b.csv", "a\\b.csv", "C:a.csv", "a*.csv", ".a"])
def test_a_file_is_a_plain_name(name):
    with pytest.raises(ValueError, match="file"):
        Source(title="A", reader="pwt", file=name)


def test_of_several_new_copies_the_last_is_taken_and_stays(obtainer, raw):
    for number, copy in enumerate(["", " (2)", " (10)"]):
        (raw / f"{EXPLORER}1.3{copy}.csv").write_bytes(revised(number))
    assert {obtainer.obtain(RD).name for _ in range(3)} == {f"{EXPLORER}1.3 (10).csv"}
    (raw / f"{EXPLORER}1.3 (1).csv").write_bytes(revised(5))
    assert {obtainer.obtain(RD).name for _ in range(3)} == {f"{EXPLORER}1.3 (1).csv"}


def test_a_record_that_lists_only_editions_still_holds(obtainer, raw):
    (raw / RD.file).write_bytes(revised(0))
    (raw / "oecd_gerd_sdmx (1).csv").write_bytes(revised(0))
    entry = {"name": RD.file, "sha256": hashlib.sha256(revised(0)).hexdigest()}
    entry |= {"obtained_from": "mirror", "obtained_on": "2025-01-01"}
    (raw / f"{RD.file}.origin.json").write_text(json.dumps({"editions": [entry]}))
    assert vars(obtainer.obtain(RD)) == entry


def test_a_pinned_source_takes_the_copy_with_its_bytes_and_names_the_other(obtainer, raw):
    source = RD.model_copy(update={"sha256": hashlib.sha256(revised(0)).hexdigest()})
    (raw / "oecd_gerd_sdmx (2).csv").write_bytes(revised(1))
    with pytest.raises(UnavailableError, match=r"sdmx \(2\).csv\n +it has the sha256"):
        obtainer.obtain(source)
    (raw / "oecd_gerd_sdmx (1).csv").write_bytes(revised(0))
    assert obtainer.obtain(source).name == "oecd_gerd_sdmx (1).csv"


def test_a_file_that_no_source_takes_is_mentioned_while_one_is_missing(obtainer, raw):
    for name in ("export.csv", "own.csv", "pwt110.dta", ".DS_Store"):
        (raw / name).write_bytes(revised(0))
    obtainer.obtain(Source(title="Own", reader="oecd_rd", file="own.csv"))
    with pytest.raises(UnavailableError, match=r"folder holds export\.csv\. If this file is"):
        obtainer.obtain(RD)
