"""Getting the files behind the cases. One that cannot be had costs only the cases that need it."""

import sys
from collections.abc import Iterable

from spillbreak.errors import InputError
from spillbreak.progress import progress_bar
from spillbreak.simulation.cases import CASES
from spillbreak.sources.manifest import bundled_sources
from spillbreak.sources.obtain import Obtainer
from spillbreak.sources.sample import CountrySample
from spillbreak.sources.store import Edition
from spillbreak.text import listing

SAMPLE = CountrySample(["USA"], first_year=1970, last_year=2019)
"""What a source with no checksum is checked for."""


def obtain_sources(
    names: Iterable[str], obtainer: Obtainer, dry_run: bool = False
) -> dict[str, Edition | None]:
    """Each source's edition, or None after a message. A dry run takes only what is held."""
    editions: dict[str, Edition | None] = {}
    for name in names:
        source, editions[name] = bundled_sources()[name], None
        cases = listing(case.name for case in CASES.values() if name in case.sources)
        said: list[str] = []
        obtainer.say = said.append  # Not while a bar is being drawn.
        try:
            with progress_bar(f"Fetching {source.file}", in_bytes=True) as obtainer.progress:
                editions[name] = obtainer.held(source) if dry_run else obtainer.obtain(source)
            if editions[name] is None:
                said.append(f"A real run would also get {source.title}, and run {cases}.")
        except InputError as error:
            said.append(f"Going on without {error}\n    That leaves out {cases}.")
        sys.stderr.writelines(f"{line}\n" for line in said)
    return editions
