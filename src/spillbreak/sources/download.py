"""Downloading one address to one file, with bounded retries.

tenacity repeats the whole transfer, since urllib3's own retries end where the body begins.
"""

import ipaddress
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from time import monotonic, sleep
from typing import Any

import requests
import tenacity
from urllib3.exceptions import HTTPError, InvalidHeader, MaxRetryError, ReadTimeoutError
from urllib3.util import Retry, parse_url

Progress = Callable[[int, int | None], None]
"""Bytes so far, and in all if the server says."""

_ADVICE = {
    403: "the server refuses the request (403)",
    404: "the server has nothing at this address (404)",
    429: "the server asks for fewer requests (429), so try again later",
}


class DownloadError(Exception):
    """The message says what went wrong. `wait` is the least pause before a retry that may help."""

    def __init__(self, message: str, wait: float | None = None) -> None:
        super().__init__(message)
        self.wait = wait


class OfflineError(DownloadError):
    """The address is not on this machine."""


@dataclass
class Downloader:
    offline: bool = False
    attempts: int = 3
    first_pause: float = 1
    """Seconds. Each later pause is twice as long."""
    longest_pause: float = 60
    connect_timeout: float = 5
    stall_timeout: float = 30
    slowest_rate: float = 1000
    """Bytes a second. A transfer that averages less counts as stalled."""
    largest_file: int = 4 << 30
    unreachable: dict[str, str] = field(default_factory=dict)
    """Hosts that gave no connection, and are not tried again."""

    def download(self, address: str, target: Path, progress: Progress | None = None) -> None:
        backoff = tenacity.wait_exponential(multiplier=self.first_pause)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(self._may_pass),
            stop=tenacity.stop_after_attempt(self.attempts),
            wait=lambda state: max(backoff(state), _least_pause(state)),
            sleep=sleep,
        )
        try:
            retrying(self._attempt, address, target, progress)
        except tenacity.RetryError as error:
            last = error.last_attempt.exception()
            raise DownloadError(f"{last} (tried {self.attempts} times)") from None

    def _may_pass(self, error: BaseException) -> bool:
        if not isinstance(error, DownloadError) or error.wait is None:
            return False
        if error.wait > self.longest_pause:
            raise DownloadError(f"{error}, in {error.wait:.0f} seconds") from None
        return True

    def _attempt(self, address: str, target: Path, progress: Progress | None) -> None:
        timeouts = (self.connect_timeout, self.stall_timeout)
        try:
            with (
                _Session(self) as session,
                session.get(address, stream=True, timeout=timeouts) as response,
            ):
                _check_status(response)
                self._save(response, target, progress)
        except (requests.ReadTimeout, ReadTimeoutError):
            raise DownloadError("the transfer stalled", wait=0) from None
        except (requests.ConnectionError, HTTPError):
            raise DownloadError("the connection was cut", wait=0) from None
        except requests.TooManyRedirects:
            raise DownloadError("the server redirects without end") from None
        except requests.RequestException as error:
            raise DownloadError(f"the request failed ({error})") from None

    def _save(self, response: requests.Response, target: Path, progress: Progress | None) -> None:
        length = response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        started, size = monotonic(), 0
        with target.open("wb") as stream:
            while chunk := response.raw.read1(1 << 20, decode_content=True):
                size += stream.write(chunk)
                if size > self.largest_file:
                    raise DownloadError("the file is far larger than any source")
                if size < (monotonic() - started - self.stall_timeout) * self.slowest_rate:
                    raise DownloadError("the transfer stalled", wait=0)
                if progress:
                    progress(response.raw.tell() or size, total)
        if total is not None and response.raw.tell() < total:
            raise DownloadError("the connection was cut", wait=0)
        if not size:
            raise DownloadError("the server sent an empty file", wait=0)


class _Session(requests.Session):
    """Applies the downloader's rules to each request, redirects included."""

    def __init__(self, downloader: Downloader) -> None:
        super().__init__()
        self.downloader = downloader
        self.headers["User-Agent"] = f"spillbreak {requests.utils.default_user_agent()}"

    def send(self, request: requests.PreparedRequest, **options: Any) -> requests.Response:
        url = parse_url(str(request.url))
        if is_loopback(url.host or ""):
            options["proxies"] = {}
        elif self.downloader.offline:
            raise OfflineError("not tried, since this run is offline")
        unreachable, host = self.downloader.unreachable, str(url.netloc)
        if host not in unreachable:
            try:
                return super().send(request, **options)
            except requests.exceptions.SSLError:
                unreachable[host] = f"no secure connection to {host}"
            except requests.ConnectionError as error:
                if not (error.args and isinstance(error.args[0], MaxRetryError)):
                    raise
                unreachable[host] = f"no connection to {host}"
        raise DownloadError(unreachable[host])


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "[::1]", "127.0.0.1.example")]
    [True, True, False]
    """
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _check_status(response: requests.Response) -> None:
    status = response.status_code
    if status == 200:
        return
    message = _ADVICE.get(status, f"the server answered with status {status}")
    passing = status in (408, 429) or status >= 500
    raise DownloadError(message, _retry_after(response) if passing else None)


def _retry_after(response: requests.Response) -> float:
    try:
        return Retry().get_retry_after(response.raw) or 0
    except InvalidHeader:
        return 0


def _least_pause(state: tenacity.RetryCallState) -> float:
    assert state.outcome
    return getattr(state.outcome.exception(), "wait", 0)
