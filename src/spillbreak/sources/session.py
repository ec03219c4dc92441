"""Making one request, and telling why it got no answer. Each hop of a redirect passes here."""

import ipaddress
import ssl
from typing import Any

import requests
from urllib3.exceptions import MaxRetryError, NameResolutionError
from urllib3.util import parse_url

from spillbreak.sources import certificates
from spillbreak.sources.faults import DownloadError, NoAnswerError, OfflineError
from spillbreak.sources.proxy import Proxy

_CURE = "Check the network, and set HTTPS_PROXY if it needs a proxy."


class Session(requests.Session):
    def __init__(self, offline: bool) -> None:
        super().__init__()
        self.offline = offline
        self.headers["User-Agent"] = f"spillbreak {requests.utils.default_user_agent()}"
        self.mount("https://", certificates.TrustingAdapter())

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        url, proxy = parse_url(str(request.url)), None
        if is_loopback(url.host or ""):
            options["proxies"] = {}
        elif self.offline:
            raise OfflineError("not tried, since this run is offline")
        if address := requests.utils.select_proxy(url.url, options["proxies"]):
            proxy = Proxy(address, str(url.scheme))
            proxy.check()
        if url.scheme == "https":
            options["verify"] = certificates.bundle()
        try:
            response = super().send(request, **options)
        except requests.ReadTimeout:
            raise NoAnswerError("the server stalled before its first byte") from None
        except requests.ConnectionError as error:
            raise (proxy and proxy.fault(error)) or _fault(error) from None
        if proxy and response.status_code == 407:
            raise proxy.wants_password()
        return response


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "[::1]", "127.0.0.1.example")]
    [True, True, False]
    """
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _fault(error: requests.ConnectionError) -> DownloadError:
    if not (error.args and isinstance(error.args[0], MaxRetryError)):
        return NoAnswerError("the connection was cut")
    reason = error.args[0].reason
    if isinstance(reason, NameResolutionError):
        return NoAnswerError(f"no connection, since the host's name was not found. {_CURE}")
    if not isinstance(error, requests.exceptions.SSLError):
        return NoAnswerError(f"no connection. {_CURE}")
    if reason and isinstance(cause := reason.args[0], ssl.SSLCertVerificationError):
        return certificates.distrust(cause)
    return NoAnswerError("no secure connection")
