"""Downloading one address to one file, with bounded retries.

The whole transfer is repeated here, since urllib3's own retries end where the body begins.
"""

from collections.abc import Callable
from contextlib import suppress
from http.client import responses
from pathlib import Path
from time import monotonic, sleep

import requests
from urllib3.exceptions import HTTPError, InvalidHeader
from urllib3.util import Retry

from spillbreak.sources.faults import (
    PROXY_CURE,
    DownloadError,
    NoAnswerError,
    challenge,
    is_web_page,
    quoting,
    request_fault,
)
from spillbreak.sources.session import Session

Progress = Callable[[int, int | None], None]
"""Is told the bytes so far, and those in all if the server says."""

ATTEMPTS = 3
LONGEST_PAUSE = 60
"""Seconds. A server whose Retry-After asks for more is not waited for."""
CONNECT_TIMEOUT, STALL_TIMEOUT = 5, 30
OECD, OECD_TIMEOUT = "sdmx.oecd.org", 300
"""In place of STALL_TIMEOUT, since the OECD builds a table before it sends any of it."""
SLOWEST_RATE = 1000
"""Bytes a second. A transfer that averages less counts as stalled."""
LARGEST_FILE = 4 << 30


class Downloader:
    """The downloads of one run.

    A host that gives no answer is not asked again, so that a machine with no network waits once
    for each host, and not for each of its addresses.
    """

    def __init__(self, offline: bool = False) -> None:
        self._session = Session(offline)
        self._unanswered: dict[str, str] = {}

    def download(self, address: str, target: Path, progress: Progress | None = None) -> None:
        """Write the file to `target`, which may hold a part of it after a DownloadError."""
        host = address.split("/")[2]
        if host in self._unanswered:
            raise NoAnswerError(self._unanswered[host])
        if progress and not self._session.offline:
            progress(0, None)
        for attempt in range(1, ATTEMPTS + 1):
            try:
                return self._transfer(address, host, target, progress)
            except DownloadError as error:
                if error.wait is None or attempt == ATTEMPTS:
                    if isinstance(error, NoAnswerError):
                        self._unanswered[host] = str(error)
                    raise
                sleep(max(error.wait, attempt))

    def _transfer(self, address: str, host: str, target: Path, progress: Progress | None) -> None:
        stall = OECD_TIMEOUT if host == OECD else STALL_TIMEOUT
        try:
            response = self._session.get(address, stream=True, timeout=(CONNECT_TIMEOUT, stall))
        except (ValueError, TypeError):  # These are not quoted: they may hold a proxy's password.
            raise DownloadError(
                f"the address, its redirect or the proxy's address is malformed. {PROXY_CURE} "
                "A SOCKS proxy needs the package PySocks."
            ) from None
        except (OSError, HTTPError) as error:
            raise request_fault(error, host) from None
        with response:
            if response.status_code != 200:
                raise _refusal(response, address, host)
            try:
                _save(response, target, stall, progress)
            except HTTPError as error:  # urllib3 raises one for a body that is cut off, too.
                raise DownloadError(quoting(error), wait=0) from None
        with target.open("rb") as stream:
            if is_web_page(stream.read(512)):
                raise DownloadError(f"the server {challenge(address)}")


def _save(
    response: requests.Response, target: Path, stall: float, progress: Progress | None
) -> None:
    total, started, size = response.raw.length_remaining, monotonic(), 0
    with target.open("wb") as stream:
        while chunk := response.raw.read1(1 << 20, decode_content=True):
            size += stream.write(chunk)
            if size > LARGEST_FILE:
                raise DownloadError("the file is far larger than any source")
            if size < (monotonic() - started - stall) * SLOWEST_RATE:
                raise DownloadError("the transfer stalled", wait=0)
            if progress:
                progress(response.raw.tell() or size, total)
    if not size:
        raise DownloadError("the server sent an empty file", wait=0)


def _refusal(response: requests.Response, address: str, host: str) -> DownloadError:
    """The fault of a response whose status is not 200."""
    status, wait = response.status_code, 0.0
    message = f"the server answered {status} ({responses.get(status, 'an unknown status')})."
    if status == 407:
        return DownloadError(f"{message} {PROXY_CURE}")
    if _may_be_a_challenge(response):
        message += f" It {challenge(address)}"
    if status == 403 and host == OECD:
        return DownloadError(f"{message} The OECD refuses VPNs and anonymisers, so turn any off.")
    if status not in (408, 429) and status < 500:
        return DownloadError(message)
    with suppress(InvalidHeader):
        wait = Retry().get_retry_after(response.raw) or 0
    if wait > LONGEST_PAUSE:
        return DownloadError(f"{message} Try again in {wait:.0f} seconds.")
    return DownloadError(f"{message} Try again later.", wait)


def _may_be_a_challenge(response: requests.Response) -> bool:
    """Whether a refusal is a web page, and its status is not that of a lost file or a crash."""
    status, start = response.status_code, b""
    if status in (404, 410) or (status >= 500 and status != 503):
        return False
    with suppress(HTTPError):
        start = response.raw.read1(512, decode_content=True)
    return is_web_page(start) or "html" in response.headers.get("Content-Type", "")
