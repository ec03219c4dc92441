"""The requests session of all downloads. It keeps offline mode, and reads OpenSSL's variables."""

import ipaddress
import os
from typing import Any
from urllib.parse import urlsplit

import requests
from requests.adapters import HTTPAdapter

from spillbreak.sources.faults import OfflineError


class Session(requests.Session):
    def __init__(self, offline: bool) -> None:
        super().__init__()
        self.offline = offline
        self.headers["User-Agent"] = f"spillbreak {requests.utils.default_user_agent()}"
        # requests puts REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE before this.
        self.verify = os.environ.get("SSL_CERT_FILE") or True
        self.mount("https://", _TrustingAdapter())

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        """Make one request. Each hop of a redirect passes here, so none escapes offline mode."""
        if is_loopback(urlsplit(str(request.url)).hostname or ""):
            options["proxies"] = {}
        elif self.offline:
            raise OfflineError("not tried, since this run is offline")
        return super().send(request, **options)


class _TrustingAdapter(HTTPAdapter):
    """Trusts the folders in SSL_CERT_DIR beside the file of certificates, as OpenSSL does."""

    def cert_verify(self, conn: Any, url: str, verify: Any, cert: Any) -> None:
        super().cert_verify(conn, url, verify, cert)
        conn.ca_cert_dir = conn.ca_cert_dir or os.environ.get("SSL_CERT_DIR") or None


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "::1", "127.0.0.1.example")]
    [True, True, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
