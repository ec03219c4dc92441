"""Hosts that give no connection. Connecting is faked, or reaches only the test's own server."""

import socket
from types import SimpleNamespace

import pytest
from publishers import answer
from urllib3.util import connection

from spillbreak.sources.download import Downloader
from spillbreak.sources.manifest import Source
from spillbreak.sources.obtain import UnavailableError
from spillbreak.study.load import load_study

FILLER = b"country,year,value\nAUS,1981,1\n"


@pytest.fixture
def network(monkeypatch, obtainer, publisher):
    """`fault(host)` gives an error and the seconds that it takes, or None to reach `publisher`."""
    state = SimpleNamespace(hosts=[], seconds=0, fault=None)
    connect = connection.create_connection

    def fake(address, *arguments, **options):
        state.hosts.append(address[0])
        if fault := state.fault(address[0]):
            state.seconds += fault[1]
            raise fault[0]
        return connect(publisher.server_address, *arguments, **options)

    monkeypatch.setattr(connection, "create_connection", fake)
    monkeypatch.setenv("no_proxy", "*")
    publisher.serve("/file", FILLER)
    obtainer.downloader = Downloader()
    return state


def source(name, *hosts):
    addresses = [f"http://{host}.invalid/file" for host in hosts]
    return Source(title=name, reader="gap_filler", file=name, addresses=addresses)


def test_a_refused_connection_is_retried_with_growing_pauses(obtainer, network, pauses):
    network.fault = lambda _: (ConnectionRefusedError(), 0) if len(network.hosts) < 3 else None
    assert obtainer.obtain(source("a", "one")).obtained_from == "http://one.invalid/file"
    assert pauses == [1, 2]


def test_a_host_that_gave_no_answer_is_not_asked_again_and_each_file_says_why(obtainer, network):
    network.fault = lambda _: (ConnectionRefusedError("Connection refused"), 0)
    for name in "ab":
        with pytest.raises(UnavailableError, match=r"\(Connection refused\)\. Check the network"):
            obtainer.obtain(source(name, "one"))
    assert len(network.hosts) == 3


def test_hosts_that_time_out_do_not_keep_a_file_from_the_one_that_answers(obtainer, network):
    network.fault = lambda host: None if host == "good.invalid" else (TimeoutError(), 20)
    for name in "abc":
        edition = obtainer.obtain(source(name, "one", "two", "three", "good"))
        assert edition.obtained_from == "http://good.invalid/file"


@pytest.mark.parametrize(
    ("error", "seconds", "at_most"),
    [
        (socket.gaierror(), 0, 0),
        (ConnectionRefusedError(), 0, 15),
        (TimeoutError(), 5, 25),
        (socket.gaierror(), 10, 50),
    ],
    ids=["no names", "refusals", "dropped packets", "slow failure of names"],
)
def test_with_no_network_every_host_is_tried_in_bounded_time(
    obtainer, network, pauses, error, seconds, at_most
):
    network.fault = lambda _: (error, seconds)
    files = load_study("paper").data.sources.by_role().values()
    hosts = [[address.split("/")[2] for address in each.addresses] for each in files]
    for its_hosts in hosts:
        with pytest.raises(UnavailableError):
            obtainer.obtain(source("a", *its_hosts))
    assert set(network.hosts) == {f"{host}.invalid" for each in hosts for host in each}
    assert network.seconds + sum(pauses) <= at_most


def test_a_host_is_not_blamed_for_the_one_that_it_redirects_to(obtainer, network, publisher):
    network.fault = lambda host: (TimeoutError(), 5) if host == "dead.invalid" else None
    publisher.serve("/moved", answer(302, Location="http://dead.invalid/file"))
    addresses = ["http://one.invalid/moved", "http://one.invalid/file"]
    moved = Source(title="a", reader="gap_filler", file="a", addresses=addresses)
    assert obtainer.obtain(moved).obtained_from == addresses[1]
    assert "dead.invalid" in network.hosts
