"""Which certificates are trusted, and what to tell a user when one is not."""

import os
import ssl
from pathlib import Path
from typing import Any

from requests.adapters import HTTPAdapter
from requests.utils import DEFAULT_CA_BUNDLE_PATH

from spillbreak.sources.faults import DownloadError

_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE")
"""The first that is set names the bundle. requests itself reads only the first two."""
_OUT_OF_DATE = (9, 10)  # OpenSSL's codes for "not yet valid" and "expired"
_ANOTHER_NAME = (62, 64)


class TrustingAdapter(HTTPAdapter):
    """Trusts the folders in SSL_CERT_DIR beside the bundle, as OpenSSL does."""

    def cert_verify(self, conn: Any, url: str, verify: Any, cert: Any) -> None:
        super().cert_verify(conn, url, verify, cert)
        conn.ca_cert_dir = conn.ca_cert_dir or os.environ.get("SSL_CERT_DIR") or None


def bundle() -> str:
    """The path of the trusted certificates, checked."""
    variable = _variable()
    path = os.environ[variable] if variable else DEFAULT_CA_BUNDLE_PATH
    try:
        if not Path(path).is_dir():
            ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(path)
    except ssl.SSLError:
        fault = "is not a PEM file (`openssl x509 -inform der -in OLD -out NEW` makes one)"
    except OSError as error:
        fault = "does not exist" if isinstance(error, FileNotFoundError) else "cannot be read"
    else:
        return path
    if variable:
        raise DownloadError(
            f"{variable} names the certificate bundle {path}, which {fault}. Correct or unset it."
        )
    raise DownloadError(
        f"the certificate bundle {path} {fault}. Reinstall the package certifi, or set "
        "SSL_CERT_FILE to a PEM file of trusted certificates."
    )


def distrust(error: ssl.SSLCertVerificationError) -> DownloadError:
    if error.verify_code in _OUT_OF_DATE:
        cure = "Check this machine's date. If it is right, try again later."
    elif error.verify_code in _ANOTHER_NAME:
        cure = "If this network has a sign-in page, sign in with a browser first."
    elif variable := _variable():
        cure = (
            f"Only the bundle that {variable} names is used. Unset it, or if your network "
            "inspects secure traffic, add the network's root certificate to that bundle."
        )
    else:
        cure = (
            "If your network inspects secure traffic, ask its staff for its root certificate "
            "as a PEM file, and set SSL_CERT_FILE to that file."
        )
    reason = error.verify_message.rstrip(".")
    return DownloadError(f"this machine does not trust the certificate ({reason}). {cure}")


def _variable() -> str | None:
    return next(filter(os.environ.get, _VARIABLES), None)
