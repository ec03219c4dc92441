"""What to tell a user whose proxy fails. No message quotes the setting: it may hold a password."""

import os
import re
from dataclasses import dataclass, field

import requests
from requests.adapters import HTTPAdapter
from requests.utils import prepend_scheme_if_needed
from urllib3.util import parse_url

from spillbreak.sources.faults import DownloadError, NoAnswerError

_FORM = "http://USER:PASSWORD@HOST:PORT, with any @ : / ? # in the password as %40 %3A %2F %3F %23"


@dataclass(frozen=True)
class Proxy:
    address: str = field(repr=False)
    scheme: str
    """That of the request."""

    def check(self) -> None:
        try:
            address = prepend_scheme_if_needed(self.address, "http")
            url = parse_url(address)
            # With a bare / in the password, the user's name would pass for the host.
            if not url.host or "@" in f"{url.path}{url.query}{url.fragment}":
                raise ValueError
            HTTPAdapter().proxy_manager_for(address)
        except requests.exceptions.InvalidSchema:
            raise DownloadError(
                f"{self._setting} names a SOCKS proxy, which needs the package PySocks. Install "
                "that beside spillbreak, or name an HTTP proxy."
            ) from None
        except (ValueError, TypeError):
            raise DownloadError(
                f"{self._setting} is not a proxy's address. Write http://HOST:PORT, or {_FORM}."
            ) from None

    def wants_password(self) -> DownloadError:
        return DownloadError(
            f"the proxy wants a valid user name and password (407). Set {self._setting} to {_FORM}."
        )

    def fault(self, error: requests.ConnectionError) -> DownloadError | None:
        """None if the fault is not known to be the proxy's."""
        if refusal := re.search(r"Tunnel connection failed: (\d+)", str(error)):
            if (status := int(refusal[1])) == 407:
                return self.wants_password()
            message = (
                f"the proxy that {self._setting} names gave no way to this host ({status}). Ask "
                "its staff to allow the host, or list the host in NO_PROXY."
            )
            return NoAnswerError(message) if status >= 500 else DownloadError(message)
        if isinstance(error, requests.exceptions.ProxyError) or self.address.startswith("socks"):
            return NoAnswerError(
                f"no connection through the proxy that {self._setting} names. Start the proxy, "
                "or correct or unset that setting."
            )
        return None

    @property
    def _setting(self) -> str:
        names = (f"{self.scheme}_proxy", "all_proxy")
        spellings = (spelling for name in names for spelling in (name, name.upper()))
        found = (name for name in spellings if os.environ.get(name) == self.address)
        return next(found, "the system's proxy setting")
