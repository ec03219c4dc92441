"""The ways in which a download fails, and the message for an error of requests or urllib3."""

import codecs
from http.client import RemoteDisconnected
from ssl import SSLEOFError

import requests

PROXY_CURE = (
    "Check HTTPS_PROXY, HTTP_PROXY and ALL_PROXY. Write http://HOST:PORT or "
    "http://USER:PASSWORD@HOST:PORT, with any @ : / ? # in the password as %40 %3A %2F %3F %23."
)
_NETWORK_CURE = "Check the network, and set HTTPS_PROXY if it needs a proxy."
_CERTIFICATE_CURE = (
    "If your network inspects secure traffic, set SSL_CERT_FILE to a PEM file that holds its root "
    "certificate, and unset REQUESTS_CA_BUNDLE and CURL_CA_BUNDLE."
)
_CURES: dict[type[Exception], str] = {
    requests.ConnectionError: _NETWORK_CURE,
    requests.ConnectTimeout: _NETWORK_CURE,
    requests.ReadTimeout: _NETWORK_CURE,
    requests.exceptions.ProxyError: PROXY_CURE,
    requests.exceptions.SSLError: _CERTIFICATE_CURE,
    OSError: _CERTIFICATE_CURE,  # What requests raises if the file of certificates is missing.
}


class DownloadError(Exception):
    """A failed download. `wait` is the least pause before a retry, or None if none can help."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class OfflineError(DownloadError):
    """The run is offline, and the address is not on this machine."""


class NoAnswerError(DownloadError):
    """The host was not reached, or said nothing."""


def is_web_page(start: bytes) -> bool:
    """Whether a file's first bytes are markup. Of the formats that we read, only Stata's are too.

    >>> is_web_page(b"\\n<!DOCTYPE html>"), is_web_page(b"<stata_dta>"), is_web_page(b"year,x")
    (True, False, False)
    """
    start = start.removeprefix(codecs.BOM_UTF8).lstrip()
    return start.startswith(b"<") and not start.startswith(b"<stata_dta>")


def challenge(address: str) -> str:
    """The message for a web page that came in place of a file.

    Such pages share no status and no wording, so none is told from another.
    """
    return (
        "sent a web page in place of the file, which may be a challenge that keeps scripts out. "
        f"Open {address} in a browser, and save the file that it gives."
    )


def request_fault(error: Exception, host: str) -> DownloadError:
    """The fault of a request to `host` that got no response, there or after a redirect.

    Only a refused or lost connection is worth a retry. The system has already repeated its
    look-up of a name or its call to a silent host, and a repeated password can lock an account.
    """
    cause = _root_cause(error)
    wait = 0 if isinstance(cause, ConnectionError | SSLEOFError) else None
    failed = isinstance(error, requests.ConnectionError | requests.Timeout)
    asked = getattr(getattr(error, "request", None), "url", None)
    failed &= not asked or asked.split("/")[2].lower() == host.lower()
    # A server that hangs up on one request may well answer the next.
    kind = NoAnswerError if failed and not isinstance(cause, RemoteDisconnected) else DownloadError
    return kind(quoting(error), wait)


def quoting(error: Exception) -> str:
    """The message for `error`: its root cause in the system's words, and a cure if we know one."""
    cause = "".join(filter(str.isprintable, str(_root_cause(error))))  # It may quote the server.
    return f"the download failed ({cause}). {_CURES.get(type(error), '')}".strip()


def _root_cause(error: BaseException) -> BaseException:
    """The innermost error. The outer ones add only the libraries' own objects and addresses."""
    inner = [each for each in (error.__cause__, *error.args) if isinstance(each, BaseException)]
    return _root_cause(inner[0]) if inner else error
