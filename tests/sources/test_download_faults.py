import errno
import gzip
import hashlib
from datetime import UTC, datetime, timedelta
from email.utils import format_datetime
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from publishers import COUNTRIES, answer, csv, gravity_frame, gravity_zip, rd_frame, zipped

from spillbreak.sources import download
from spillbreak.sources.manifest import Source, bundled_sources
from spillbreak.sources.obtain import UnavailableError

GOOD = csv(rd_frame())


def rd_source(*addresses, **fields):
    return Source(title="OECD R&D", reader="oecd_rd", file="rd.csv", addresses=addresses, **fields)


def stall(request):
    answer(body=GOOD[:100], Content_Length=len(GOOD))(request)
    request.server.closing.wait(20)


def silence(request):
    request.server.closing.wait(20)


def trickle(request):
    answer(Content_Length=len(GOOD))(request)
    for byte in GOOD:
        request.wfile.write(bytes([byte]))
        if request.server.closing.wait(0.02):
            return


def cut_with_no_length(request):
    request.send_response(200)
    request.end_headers()
    request.wfile.write(GOOD[:-30])


def cut_between_chunks(request):
    request.send_response(200)
    request.send_header("Transfer-Encoding", "chunked")
    request.end_headers()
    request.wfile.write(b"%x\r\n%b\r\n" % (len(GOOD), GOOD))


# The answer, what the message says, and how many requests it may cost.
FAULTS = {
    "404": (answer(404, b"NoRecordsFound"), "404", 1),
    "403": (answer(403), "403", 1),
    "429": (answer(429, b"Too many requests"), "429 (Too Many Requests). Try again later", 3),
    "429, wait 0": (answer(429, Retry_After=0), "429", 3),
    "429, wait an hour": (answer(429, Retry_After=3600), "in 3600 seconds", 1),
    "429, wait unreadable": (answer(429, Retry_After="soon"), "429", 3),
    "500": (answer(500), "500", 3),
    "503": (answer(503), "503", 3),
    "stall": (stall, "timed out", 3),
    "silence": (silence, "timed out", 1),
    "trickle": (trickle, "stalled", 3),
    "cut": (answer(body=GOOD[:-500], Content_Length=len(GOOD)), "500 more expected", 3),
    "cut between chunks": (cut_between_chunks, "IncompleteRead", 3),
    "cut before the headers": (lambda request: None, "closed connection", 3),
    "cut with no length": (cut_with_no_length, "middle of a row", 1),
    "redirect loop": (answer(302, Location="/bad"), "30 redirects", 31),
    "bad redirect": (answer(302, Location="http://[::1/x"), "malformed", 1),
    "web page": (b"\n<!DOCTYPE html><html>Are you a robot?</html>", "web page", 1),
    "empty": (b"", "empty", 3),
    "plain text": (b"NoRecordsFound", "lacks the column", 1),
    "binary junk": (bytes(range(256)) * 9, "", 1),
    "header only": (csv(rd_frame().head(0)), "has no R&D spending for AUS", 1),
    "ends early": (csv(rd_frame(years=range(1981, 2000))), "too short", 1),
    "starts late": (csv(rd_frame(years=range(2005, 2021))), "too short", 1),
    "lacks a country": (csv(rd_frame(COUNTRIES[1:])), "no R&D spending for AUS", 1),
}


@pytest.fixture(params=FAULTS)
def fault(request, monkeypatch):
    if request.param in ("stall", "silence", "trickle"):
        monkeypatch.setattr(download, "STALL_TIMEOUT", 0.3)
    return FAULTS[request.param]


@pytest.mark.slow
def test_a_fault_is_named_with_its_cure_after_bounded_retries(obtainer, publisher, fault):
    respond, words, requests = fault
    address = publisher.serve("/bad", respond)
    with pytest.raises(UnavailableError) as raised:
        obtainer.obtain(rd_source(address))
    place = obtainer.store.folder / "rd.csv"
    for part in ("OECD R&D", address, words, f"Put it at {place}"):
        assert part in str(raised.value)
    assert len(publisher.requests) == requests
    assert not list(obtainer.store.folder.iterdir())


@pytest.mark.slow
def test_the_next_address_is_tried(obtainer, publisher, fault, monkeypatch):
    monkeypatch.setattr(download, "ATTEMPTS", 1)
    monkeypatch.setattr(download, "STALL_TIMEOUT", download.STALL_TIMEOUT + 0.5)
    good = publisher.serve("/good", GOOD)
    if fault[0] is silence:  # A silent host is not asked again.
        good = good.replace("127.0.0.1", "localhost")
    edition = obtainer.obtain(rd_source(publisher.serve("/bad", fault[0]), good))
    assert edition.obtained_from == good
    assert (obtainer.store.folder / "rd.csv").read_bytes() == GOOD


@pytest.mark.slow
def test_a_good_file_is_never_replaced_by_a_bad_one(obtainer, publisher, fault, said, monkeypatch):
    monkeypatch.setattr(download, "ATTEMPTS", 1)
    (obtainer.store.folder).mkdir(parents=True)
    (obtainer.store.folder / "rd.csv").write_bytes(GOOD)
    obtainer.obtain(rd_source(publisher.serve("/bad", fault[0])), refresh=True)
    assert (obtainer.store.folder / "rd.csv").read_bytes() == GOOD
    assert "OECD R&D could not be refreshed" in said[-1]
    assert fault[1] in said[-1]


def test_a_passing_fault_is_retried_with_growing_pauses(obtainer, publisher, pauses):
    obtainer.obtain(
        rd_source(publisher.serve("/rd", answer(503), answer(429, Retry_After=0), GOOD))
    )
    assert pauses == [1, 2]


def test_retry_after_is_obeyed_as_seconds_or_as_a_date(obtainer, publisher, pauses):
    later = format_datetime(datetime.now(UTC) + timedelta(seconds=40), usegmt=True)
    waits = answer(429, Retry_After=7), answer(503, Retry_After=later)
    obtainer.obtain(rd_source(publisher.serve("/rd", *waits, GOOD)))
    assert pauses == [7, pytest.approx(35, abs=5)]


@pytest.mark.parametrize("status", [301, 302, 303, 307])
def test_a_redirect_is_followed(obtainer, publisher, status):
    moved = answer(status, Location=publisher.serve("/there", GOOD))
    edition = obtainer.obtain(rd_source(publisher.serve("/here", moved)))
    assert edition.sha256 == hashlib.sha256(GOOD).hexdigest()


def test_offline_holds_for_each_hop_of_a_redirect(obtainer, publisher, monkeypatch):
    # Both ends are this test's server; one of its two names is made to count as remote.
    monkeypatch.setattr("spillbreak.sources.session.is_loopback", lambda host: host != "localhost")
    remote = publisher.serve("/there", GOOD).replace("127.0.0.1", "localhost")
    source = rd_source(remote, publisher.serve("/here", answer(302, Location=remote)))
    with pytest.raises(UnavailableError, match="offline"):
        obtainer.obtain(source)
    assert publisher.requests == ["/here"]


def test_the_oecd_gets_longer_for_its_first_byte(obtainer, publisher, monkeypatch):
    def slow(request):
        request.server.closing.wait(0.3)
        answer(body=GOOD)(request)

    monkeypatch.setattr(download, "STALL_TIMEOUT", 0.05)
    source = rd_source(publisher.serve("/rd", slow))
    with pytest.raises(UnavailableError, match="timed out"):
        obtainer.obtain(source)
    obtainer.downloader = download.Downloader(offline=True)
    monkeypatch.setattr(download, "OECD", f"127.0.0.1:{publisher.server_port}")
    assert obtainer.obtain(source).sha256 == hashlib.sha256(GOOD).hexdigest()


def test_only_the_oecds_refusal_mentions_vpns(obtainer, publisher, monkeypatch):
    for name in ("oecd_rd", "oecd_fdi"):
        assert {urlsplit(a).netloc for a in bundled_sources()[name].addresses} == {download.OECD}
    source = rd_source(publisher.serve("/rd", answer(403)))
    with pytest.raises(UnavailableError, match=r"403 \(Forbidden\)\.\n"):
        obtainer.obtain(source)
    monkeypatch.setattr(download, "OECD", f"127.0.0.1:{publisher.server_port}")
    with pytest.raises(UnavailableError, match="refuses VPNs"):
        obtainer.obtain(source)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
def test_a_full_disk_is_blamed_on_nobody_else(obtainer, publisher):
    with pytest.raises(OSError, match="space") as raised:
        obtainer.downloader.download(publisher.serve("/rd", GOOD), Path("/dev/full"))
    assert raised.value.errno == errno.ENOSPC
    assert publisher.requests == ["/rd"]


def test_a_compressed_transfer_is_saved_plain_and_shows_progress(obtainer, publisher):
    seen = []
    obtainer.progress = lambda done, total: seen.append((done, total))
    packed = gzip.compress(GOOD)
    obtainer.obtain(rd_source(publisher.serve("/rd", answer(body=packed, Content_Encoding="gzip"))))
    assert (obtainer.store.folder / "rd.csv").read_bytes() == GOOD
    assert seen[-1] == (len(packed), len(packed))


def test_a_download_is_announced_before_the_server_answers(publisher, tmp_path):
    seen = []
    download.Downloader().download(
        publisher.serve("/rd", GOOD),
        tmp_path / "rd.csv",
        lambda done, total: seen.append((done, total, len(publisher.requests))),
    )
    assert seen[0] == (0, None, 0)


def test_a_servers_control_characters_are_not_quoted(obtainer, publisher):
    address = publisher.serve("/rd", lambda request: request.wfile.write(b"not\x1b HTTP\r\n"))
    with pytest.raises(UnavailableError, match=r"failed \(not HTTP\)"):
        obtainer.obtain(rd_source(address))


def test_the_size_limit_counts_the_unpacked_bytes(obtainer, publisher, monkeypatch):
    monkeypatch.setattr(download, "LARGEST_FILE", len(GOOD) - 1)
    address = publisher.serve("/rd", answer(body=gzip.compress(GOOD), Content_Encoding="gzip"))
    with pytest.raises(UnavailableError, match="far larger"):
        obtainer.obtain(rd_source(address))
    assert not list(obtainer.store.folder.iterdir())


def test_a_pinned_source_refuses_other_bytes(obtainer, publisher):
    wrong = publisher.serve("/wrong", GOOD + b"\n")
    pin = hashlib.sha256(GOOD).hexdigest()
    with pytest.raises(UnavailableError, match=f"checksum .*, not {pin}"):
        obtainer.obtain(rd_source(wrong, sha256=pin))
    assert obtainer.obtain(rd_source(wrong, publisher.serve("/ok", GOOD), sha256=pin)).sha256 == pin


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"year,iso3_o\n", "not a whole zip"),
        (gravity_zip(gravity_frame())[:-400], "not a whole zip"),
        (zipped({"readme.txt": b"moved"}), "zip with no gravity"),
        (gravity_zip(gravity_frame(COUNTRIES[:-1])), "no trade for USA"),
    ],
    ids=["not a zip", "half a zip", "another zip", "lacks a country"],
)
def test_a_bad_zip_is_refused(obtainer, publisher, content, words):
    address = publisher.serve("/zip", content)
    with pytest.raises(UnavailableError, match=words):
        obtainer.obtain(Source(title="G", reader="gravity", file="g.zip", addresses=[address]))
