"""Getting a source's file: from data/raw, else the mirror, else its addresses in order."""

import codecs
import secrets
import shutil
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from pathlib import Path

from spillbreak.errors import InputError
from spillbreak.files import PARTIAL, sha256_of
from spillbreak.sources.download import Downloader, Progress
from spillbreak.sources.faults import DownloadError, OfflineError, is_web_page
from spillbreak.sources.manifest import Source
from spillbreak.sources.names import find
from spillbreak.sources.packaged import packaged_bytes
from spillbreak.sources.sample import CountrySample, UnusableFileError
from spillbreak.sources.store import BY_HAND, Edition, Store
from spillbreak.text import listing

_MIRROR = "mirror"


class UnavailableError(InputError):
    """No usable file could be had. The message names the source, what was tried and the cure."""


@dataclass(frozen=True)
class _Origin:
    label: str
    """What the record says. It holds no path of this machine."""
    shown: str
    name: str
    write_to: Callable[[Path], object]


@dataclass
class Obtainer:
    store: Store
    sample: CountrySample
    mirror: Path | None = None
    downloader: Downloader = field(default_factory=Downloader)
    say: Callable[[str], None] = print
    progress: Progress | None = None

    def obtain(self, source: Source, refresh: bool = False) -> Edition:
        """The edition to use. `refresh` looks for a newer one, and keeps the held one if none."""
        try:
            held = self.held(source)
        except InputError:
            if not refresh:
                raise
            held = None
        if held and (not refresh or source.sha256):
            return held
        failures, only_offline = [], True
        for origin in self._origins(source, refresh):
            try:
                return self._take(source, origin, held)
            except DownloadError as error:
                failures.append((origin.shown, str(error)))
                only_offline &= isinstance(error, OfflineError)
            except UnusableFileError as error:
                failures.append((origin.shown, f"it {error}"))
                only_offline = False
        tried, place = _listed(failures), self.store.folder.resolve() / source.file
        if held is None:
            message = f"{source.title} ({source.file}){tried}\n    Put it at {place}"
            if others := self.store.unclaimed(source):
                message += f"\n    That folder holds {listing(others)}."
                message += " If this file is among them, rename it."
            raise UnavailableError(message)
        if failures and only_offline:
            self.say(f"{source.title} was not refreshed, since this run is offline.")
        elif failures:
            self.say(
                f"Warning: {source.title} could not be refreshed, so the file of "
                f"{held.obtained_on} is used.{tried}\n    Try again later, or put it at {place}"
            )
        return held

    def held(self, source: Source) -> Edition | None:
        """The file in data/raw, if any. One that was put in by hand is checked and recorded."""
        if (path := self.store.held(source)) is None:
            return None
        sha256, editions = sha256_of(path), self.store.editions(source)
        last = editions[-1] if editions else None
        recorded = last and (last.name, last.sha256) == (path.name, sha256)
        if recorded and source.sha256 in (None, sha256):
            return last
        try:
            self._check(source, path)
        except UnusableFileError as error:
            cure = "Replace it, or delete it to fetch it again."
            if source.sha256:
                cure += " To use other bytes, give the source `sha256: null` in a study file."
            elif last and (copy := self.store.copy_of(last.name, last.sha256)).exists():
                cure += f" The last good one is {copy.resolve()}"
            raise InputError(f"{path.resolve()} ({source.title}) {error}. {cure}") from None
        self.say(f"Got {source.title} from {path}")
        return self.store.accept(source, path, path.name, BY_HAND)

    def _origins(self, source: Source, refresh: bool) -> Iterator[_Origin]:
        local = list(self._local_origins(source))
        remote = []
        for address in source.addresses_for(self.sample.countries):
            download = partial(self.downloader.download, address, progress=self.progress)
            remote.append(_Origin(address, address, source.file, download))
        # Only the publisher knows the newest edition.
        yield from remote + local if refresh else local + remote

    def _local_origins(self, source: Source) -> Iterator[_Origin]:
        paths = {}
        if source.sha256:  # Listed so that a user learns why one under another name is not held.
            paths = dict.fromkeys(find(source, self.store.folder), BY_HAND)
        if self.mirror:
            found = find(source, self.mirror) + find(source, self.mirror, within="*/")
            paths |= dict.fromkeys(found, _MIRROR)
        for path, label in paths.items():
            name = source.file if source.sha256 else path.name
            yield _Origin(label, str(path), name, partial(shutil.copyfile, path))
        if source.package:
            label = f"the Python package {source.package}"
            yield _Origin(
                label, label, source.file, lambda to: to.write_bytes(packaged_bytes(source))
            )

    def _take(self, source: Source, origin: _Origin, held: Edition | None) -> Edition:
        self.store.folder.mkdir(parents=True, exist_ok=True)
        candidate = self.store.folder / f"{PARTIAL}{secrets.token_hex(4)}"
        try:
            origin.write_to(candidate)
            if held and self._nothing_new(source, origin, candidate, held):
                self.say(f"{source.title} is unchanged.")
                return held
            if not held:
                self._check(source, candidate)
            self.say(f"Got {source.title} from {origin.shown}")
            return self.store.accept(source, candidate, origin.name, origin.label)
        finally:
            candidate.unlink(missing_ok=True)

    def _nothing_new(self, source: Source, origin: _Origin, file: Path, held: Edition) -> bool:
        """Whether `file` has the held data, perhaps in other bytes. Raises if it is worse."""
        sha256 = sha256_of(file)
        if sha256 == held.sha256:
            return True
        if origin.label == _MIRROR and sha256 in {e.sha256 for e in self.store.editions(source)}:
            raise UnusableFileError("is an earlier edition than the one held")
        from spillbreak.sources.read import read_source, require_no_shorter

        _require_data(file)
        new = read_source(source.reader, file, self.sample)
        try:
            old = read_source(source.reader, self.store.folder / held.name, self.sample)
        except UnusableFileError:
            return False
        require_no_shorter(new, old)
        return bool(new.equals(old))

    def _check(self, source: Source, file: Path) -> None:
        _require_data(file)
        if source.sha256 is None:
            from spillbreak.sources.read import read_source  # Pinned files need no pandas.

            read_source(source.reader, file, self.sample)
        elif (found := sha256_of(file)) != source.sha256:
            raise UnusableFileError(f"has the sha256 checksum {found}, not {source.sha256}")


def _listed(failures: list[tuple[str, str]]) -> str:
    """Each place that was tried, and under it why it failed. A shared reason is given once."""
    return "".join(
        "".join(f"\n    {place}" for place, _ in alike) + f"\n      {reason}"
        for reason, alike in groupby(failures, key=lambda failure: failure[1])
    )


def _require_data(file: Path) -> None:
    with file.open("rb") as stream:
        start = stream.read(512)
    if not start.removeprefix(codecs.BOM_UTF8).strip():
        raise UnusableFileError("is empty")
    if is_web_page(start):
        raise UnusableFileError("is a web page, not the data")
