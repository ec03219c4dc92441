import pytest
from publishers import COUNTRIES, publishing

from spillbreak.sources.download import Downloader
from spillbreak.sources.obtain import Obtainer
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.store import Store


@pytest.fixture
def publisher():
    with publishing() as server:
        yield server


@pytest.fixture
def sample():
    return CountrySample(COUNTRIES, 1981, min_last_year=2015)


@pytest.fixture
def said():
    return []


@pytest.fixture
def pauses(monkeypatch):
    """The waits between retries, which are recorded and not made."""
    waits = []
    monkeypatch.setattr("spillbreak.sources.download.sleep", waits.append)
    return waits


@pytest.fixture
def obtainer(tmp_path, sample, said, pauses):
    return Obtainer(Store(tmp_path), sample, None, Downloader(offline=True), said.append)
