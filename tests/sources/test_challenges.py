"""Servers that answer a script with a page that tests for a browser."""

import gzip
import re
from pathlib import Path

import pytest
from publishers import answer, pwt_frame, stata

from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.obtain import UnavailableError

PAGE = b"\n<!doctype html><html><title>Making sure you're not a bot!</title></html>"
CHALLENGES = {
    **{str(status): answer(status, PAGE) for status in (200, 401, 403, 429, 503)},
    "compressed 200": answer(200, gzip.compress(PAGE), Content_Encoding="gzip"),
    "compressed 403": answer(403, gzip.compress(PAGE), Content_Encoding="gzip"),
    "empty 202": answer(202, Content_Type="text/html; charset=UTF-8"),
    "after a redirect": answer(307, Location="/challenge"),
}


def refusal(obtainer, publisher, respond):
    publisher.serve("/challenge", PAGE)
    address = publisher.serve("/api/access/datafile/554030", respond)
    source = bundled_sources()["pwt110"].model_copy(update={"addresses": (address,)})
    with pytest.raises(UnavailableError) as raised:
        obtainer.obtain(source)
    return source, str(raised.value)


@pytest.mark.parametrize("kind", CHALLENGES)
def test_a_challenge_is_named_with_a_cure_that_works(obtainer, publisher, kind):
    source, message = refusal(obtainer, publisher, CHALLENGES[kind])
    assert f"challenge that keeps scripts out. Open {source.addresses[0]} in a browser" in message
    assert not list(obtainer.store.folder.iterdir())

    Path(re.search("Put it at (.*)", message)[1]).write_bytes(stata(pwt_frame()))
    publisher.requests.clear()
    assert obtainer.obtain(source).obtained_from == "put in by hand"
    assert not publisher.requests


@pytest.mark.parametrize(
    ("status", "body"), [(404, PAGE), (502, PAGE), (403, b"Forbidden"), (503, b"")]
)
def test_an_ordinary_refusal_is_not_called_a_challenge(obtainer, publisher, status, body):
    _, message = refusal(obtainer, publisher, answer(status, body))
    assert f"answered {status}" in message and "challenge" not in message
