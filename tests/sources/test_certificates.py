import shutil
import ssl
import subprocess

import pytest
from publishers import publishing

from spillbreak.sources.download import Downloader
from spillbreak.sources.faults import DownloadError

BUNDLES = ["REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"]


@pytest.fixture(scope="module")
def made(tmp_path_factory):
    """Two self-signed certificates for 127.0.0.1. The server's is also in a folder, and as DER."""
    if not shutil.which("openssl"):
        pytest.skip("needs the openssl program, to make certificates")
    folder = tmp_path_factory.mktemp("certificats é [1]")

    def openssl(command):
        return subprocess.check_output(["openssl", *command.split()], cwd=folder, text=True)

    for name in ("server", "other"):
        openssl(
            f"req -x509 -newkey rsa:2048 -nodes -keyout {name}.key -out {name}.pem "
            f"-subj /CN={name} -addext subjectAltName=IP:127.0.0.1"
        )
    openssl("x509 -in server.pem -outform der -out server.der")
    (folder / "hashed").mkdir()
    name = openssl("x509 -in server.pem -noout -hash").strip()
    shutil.copy(folder / "server.pem", folder / "hashed" / f"{name}.0")
    return folder


@pytest.fixture
def fetch(made, pauses, monkeypatch, tmp_path):
    """Downloads from a secure server, with only the given variables set."""
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(made / "server.pem", made / "server.key")

    def fetch(host="https://127.0.0.1", **variables):
        for name in (*BUNDLES, "SSL_CERT_DIR"):
            monkeypatch.delenv(name, raising=False)
        for name, file in variables.items():
            monkeypatch.setenv(name, str(made / file))
        address = server.serve("/file", b"data").replace("http://127.0.0.1", host)
        Downloader(offline=True).download(address, tmp_path / "file")
        return (tmp_path / "file").read_bytes()

    with publishing(tls) as server:
        yield fetch


def test_an_untrusted_certificate_gets_a_cure_that_works(fetch, pauses):
    with pytest.raises(DownloadError, match=r"verify failed: self.signed.* set SSL_CERT_FILE"):
        fetch()
    assert pauses == []
    assert fetch(SSL_CERT_FILE="server.pem") == b"data"


@pytest.mark.parametrize("first", [0, 1, 2])
def test_the_first_variable_that_is_set_decides(fetch, first):
    winner, *losers = BUNDLES[first:]
    assert fetch(**{winner: "server.pem"}, **dict.fromkeys(losers, "absent.pem")) == b"data"
    with pytest.raises(DownloadError, match=f"verify failed.*{winner}"):
        fetch(**{winner: "other.pem"}, **dict.fromkeys(losers, "server.pem"))


def test_a_folder_of_certificates_is_trusted_beside_the_bundle(fetch):
    assert fetch(SSL_CERT_DIR="hashed") == b"data"
    assert fetch(SSL_CERT_DIR="hashed", SSL_CERT_FILE="other.pem") == b"data"
    assert fetch(SSL_CERT_DIR="absent", SSL_CERT_FILE="server.pem") == b"data"
    assert fetch(REQUESTS_CA_BUNDLE="hashed") == b"data"


@pytest.mark.parametrize("variable", BUNDLES)
@pytest.mark.parametrize(
    ("file", "words"),
    [("absent.pem", "invalid path: .*absent.pem"), ("server.der", "X509"), ("server.key", "X509")],
)
def test_a_bad_bundle_gets_its_cause_and_a_cure(fetch, variable, file, words):
    with pytest.raises(DownloadError, match=f"{words}.*(?=.*PEM file).*{variable}"):
        fetch(**{variable: file})


def test_a_missing_default_bundle_is_named(fetch, monkeypatch, tmp_path):
    monkeypatch.setattr("requests.adapters.DEFAULT_CA_BUNDLE_PATH", str(tmp_path / "no.pem"))
    with pytest.raises(DownloadError, match=r"no\.pem.* set SSL_CERT_FILE"):
        fetch()


def test_a_certificate_for_another_host_is_refused(fetch):
    with pytest.raises(DownloadError, match="mismatch"):
        fetch("https://localhost", SSL_CERT_FILE="server.pem")
