"""The proxy is the test's own server, and the file's address is a closed port of this machine."""

import os
import socket
import traceback
from importlib.util import find_spec

import pytest
from publishers import answer

from spillbreak.sources.download import Downloader
from spillbreak.sources.faults import DownloadError


@pytest.fixture
def closed():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{unused.getsockname()[1]}"


@pytest.fixture
def refusal(pauses, closed, monkeypatch, tmp_path):
    """The message for a download through a proxy. It may never hold the password."""
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    monkeypatch.setattr("spillbreak.sources.session.is_loopback", lambda host: False)
    look_up = socket.getaddrinfo

    def only_loopback(host, *arguments):  # A part of a malformed setting may pass for a host.
        if host != "127.0.0.1":
            raise socket.gaierror("unknown name")
        return look_up(host, *arguments)

    monkeypatch.setattr(socket, "getaddrinfo", only_loopback)

    def refusal(proxy, scheme="https", variable=None):
        monkeypatch.setenv(variable or f"{scheme.upper()}_PROXY", proxy)
        with pytest.raises(DownloadError) as raised:
            Downloader().download(f"{scheme}://{closed}/file", tmp_path / "file")
        assert "s3cret" not in "".join(traceback.format_exception(raised.value))
        return str(raised.value)

    return refusal


@pytest.mark.parametrize("variable", ["HTTPS_PROXY", "ALL_PROXY"])
def test_a_dead_proxy_is_retried_and_named_by_its_variable(refusal, closed, pauses, variable):
    message = refusal(f"http://ann:s3cret@{closed}", variable=variable)
    assert "refused" in message and variable in message
    assert pauses == [1, 2]


@pytest.mark.parametrize("scheme", ["http", "https"])
def test_a_proxy_that_wants_a_password_says_how_to_give_one(refusal, publisher, closed, scheme):
    publisher.serve(closed if scheme == "https" else f"http://{closed}/file", answer(407))
    message = refusal(f"http://ann:s3cret@127.0.0.1:{publisher.server_port}", scheme)
    for part in ("407", f"{scheme.upper()}_PROXY", "http://USER:PASSWORD@"):
        assert part in message
    assert len(publisher.requests) == 1


@pytest.mark.parametrize("status", [403, 502])
def test_a_proxys_refusal_is_not_the_publishers(refusal, publisher, closed, status):
    publisher.serve(closed, answer(status))
    message = refusal(f"127.0.0.1:{publisher.server_port}")
    assert f"Tunnel connection failed: {status}" in message and "HTTPS_PROXY" in message
    assert len(publisher.requests) == 1


@pytest.mark.skipif(bool(find_spec("socks")), reason="PySocks is installed")
def test_a_socks_proxy_needs_pysocks(refusal, closed):
    assert "needs the package PySocks" in refusal(f"socks5://ann:s3cret@{closed}")


@pytest.mark.parametrize(
    "setting",
    [
        "http://",
        "http://ann:s3cret@",
        "http://ann:s3cret@127.0.0.1:port",
        "http://ann:s3cret@[::1",
        "htp://ann:s3cret@{closed}",
        "http://ann:s3cret#1@{closed}",
        "http://{closed}/s3cret@{closed}",
        "http://ann:s3cret€@{closed}",
        '"http://ann:s3cret@{closed}"',
        "ann:s3cret@{closed}",
        "http://ann:1@s3cret/1@{closed}",
        "http://ann:1@s3cret..1/1@{closed}",
    ],
)
def test_a_malformed_setting_is_named_and_never_quoted(refusal, closed, setting):
    assert "Check HTTPS_PROXY" in refusal(setting.format(closed=closed))
