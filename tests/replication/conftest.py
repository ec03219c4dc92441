import pytest

from spillbreak.bundle import ROOT
from spillbreak.replication.claims import read_claims


@pytest.fixture(scope="session")
def claims():
    folder = ROOT / "config" / "published"
    return read_claims(folder / "claims.yaml", folder / "determinants.csv")
