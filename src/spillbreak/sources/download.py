"""Downloading one address to one file, with bounded retries.

tenacity repeats the whole transfer, since urllib3's own retries end where the body begins.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from time import monotonic, sleep
from urllib.parse import urlsplit

import requests
import tenacity
from urllib3.exceptions import HTTPError, InvalidHeader, ReadTimeoutError
from urllib3.util import Retry

from spillbreak.sources.faults import DownloadError, NoAnswerError
from spillbreak.sources.outages import Outages
from spillbreak.sources.session import Session

Progress = Callable[[int, int | None], None]
"""Bytes so far, and in all if the server says."""

OECD = "sdmx.oecd.org"
_ADVICE = {
    403: "the server refuses the request (403)",
    404: "the server has nothing at this address (404)",
    429: "the server asks for fewer requests (429), so try again later",
}
_OECD_ADVICE = _ADVICE | {
    403: "the server refuses the request (403). The OECD refuses VPNs and anonymising proxies, "
    "so turn any off or use another network."
}


@dataclass
class Downloader:
    offline: bool = False
    attempts: int = 3
    first_pause: float = 1
    """Seconds. Each later pause is twice as long."""
    longest_pause: float = 60
    connect_timeout: float = 5
    stall_timeout: float = 30
    oecd_timeout: float = 300
    """In place of `stall_timeout`, since the OECD builds a table before it sends any of it."""
    slowest_rate: float = 1000
    """Bytes a second. A transfer that averages less counts as stalled."""
    largest_file: int = 4 << 30
    outages: Outages = field(default_factory=Outages)

    def download(
        self, address: str, target: Path, progress: Progress | None = None, spare: bool = False
    ) -> None:
        """A `spare` address is not its file's first, and may be passed over in a long outage."""
        try:
            host = urlsplit(address).netloc
        except ValueError as error:
            raise DownloadError(f"the address is malformed ({error})") from None
        if spare and host in self.outages.down and self.outages.waited_enough:
            raise DownloadError("not tried, since this host has just given no answer")
        backoff = tenacity.wait_exponential(multiplier=self.first_pause)
        retrying = tenacity.Retrying(
            retry=tenacity.retry_if_exception(partial(self._may_pass, host)),
            stop=tenacity.stop_after_attempt(self.attempts),
            wait=lambda state: max(backoff(state), _least_pause(state)),
            sleep=sleep,
            reraise=True,
        )
        try:
            retrying(self._attempt, address, host, target, progress)
        except DownloadError as error:
            if isinstance(error, NoAnswerError):
                self.outages.gave_up(host)
            if (count := retrying.statistics["attempt_number"]) > 1:
                raise DownloadError(f"{error} (tried {count} times)") from None
            raise

    def _may_pass(self, host: str, error: BaseException) -> bool:
        if not isinstance(error, DownloadError) or error.wait is None:
            return False
        if error.wait > self.longest_pause:
            raise DownloadError(f"{error}, in {error.wait:.0f} seconds") from None
        return not isinstance(error, NoAnswerError) or self.outages.worth_retrying(host)

    def _attempt(self, address: str, host: str, target: Path, progress: Progress | None) -> None:
        stall = self.oecd_timeout if host == OECD else self.stall_timeout
        timeouts, started = (self.connect_timeout, stall), monotonic()
        try:
            with (
                Session(self.offline) as session,
                session.get(address, stream=True, timeout=timeouts) as response,
            ):
                self.outages.answered(host)
                _check_status(response, _OECD_ADVICE if host == OECD else _ADVICE)
                self._save(response, target, stall, progress)
        except NoAnswerError:
            self.outages.waited += monotonic() - started
            raise
        except ReadTimeoutError:
            raise DownloadError("the transfer stalled", wait=0) from None
        except requests.TooManyRedirects:
            raise DownloadError("the server redirects without end") from None
        except HTTPError:
            raise DownloadError("the connection was cut", wait=0) from None
        except requests.RequestException as error:
            raise DownloadError(f"the request failed ({error})") from None
        except ValueError as error:
            raise DownloadError(f"the server redirects to a malformed address ({error})") from None

    def _save(
        self, response: requests.Response, target: Path, stall: float, progress: Progress | None
    ) -> None:
        length = response.headers.get("Content-Length", "")
        total = int(length) if length.isdecimal() else None
        started, size = monotonic(), 0
        with target.open("wb") as stream:
            while chunk := response.raw.read1(1 << 20, decode_content=True):
                size += stream.write(chunk)
                if size > self.largest_file:
                    raise DownloadError("the file is far larger than any source")
                if size < (monotonic() - started - stall) * self.slowest_rate:
                    raise DownloadError("the transfer stalled", wait=0)
                if progress:
                    progress(response.raw.tell() or size, total)
        if total is not None and response.raw.tell() < total:
            raise DownloadError("the connection was cut", wait=0)
        if not size:
            raise DownloadError("the server sent an empty file", wait=0)


def _check_status(response: requests.Response, advice: dict[int, str]) -> None:
    status = response.status_code
    if status == 200:
        return
    message = advice.get(status, f"the server answered with status {status}")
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
