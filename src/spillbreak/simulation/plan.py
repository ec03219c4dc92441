"""Which suites and methods a simulation study runs, and in which chunks."""

import re
from collections.abc import Collection, Iterable, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any, NamedTuple, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from spillbreak.documents import read_yaml
from spillbreak.errors import InputError
from spillbreak.estimator.methods import METHODS, MethodName
from spillbreak.simulation.cases import CASES, AnySuite, Case
from spillbreak.simulation.designs import SUITES

FORMAT_VERSION = 1

ALL_SUITES: tuple[AnySuite, ...] = get_args(AnySuite)

# Replications of every design in a suite that keep one core busy for a minute or two: long
# beside a job's start-up, and short enough that a stopped run loses little.
_CHUNK_SIZES: dict[AnySuite, dict[MethodName, int]] = {
    "real_noise": {"published": 50, "pooled": 25},  # of one case
    "stress": {"published": 100, "pooled": 100},
    "features": {"published": 100, "pooled": 50},
    "shapes": {"published": 100, "pooled": 25},
    "breaks": {"published": 100, "pooled": 25},
    "paper": {"published": 50, "pooled": 4},
    "no_break": {"published": 50, "pooled": 15},
    "harder": {"published": 15, "pooled": 10},
    "harder_large": {"published": 5, "pooled": 3},
    "inference": {"published": 250, "pooled": 50},
}

Count = Annotated[int, Field(ge=0, le=1_000_000, strict=True)]


class Chunk(NamedTuple):
    """Replications `start` to `stop` − 1 of one case or all a suite's designs, by one method."""

    seed: int
    suite: AnySuite
    method: MethodName
    start: int
    stop: int
    case: str = ""

    def path(self, folder: Path) -> Path:
        name = f"{self.start}-{self.stop}.npz"
        return folder / f"seed-{self.seed}" / self.suite / self.method / self.case / name


class Plan(BaseModel):
    """The contents of `config/simulations.yaml`, or of a user's file laid over it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format_version: Count = FORMAT_VERSION
    seed: int = Field(ge=0, strict=True)
    replications: dict[AnySuite, dict[MethodName, Count]]
    chunk_size: int | None = Field(default=None, ge=1, strict=True)

    def parts(self) -> list[tuple[AnySuite, MethodName, int]]:
        """Each suite and method that runs, with its replications, in a fixed order."""
        return [
            (suite, method, count)
            for suite in ALL_SUITES
            for method in METHODS
            if (count := self.replications.get(suite, {}).get(method, 0))
        ]

    def sources(self) -> list[str]:
        """The names of the sources that its cases need."""
        cases = (case for suite, method, _ in self.parts() for case in cases_of(suite, (), method))
        return list(dict.fromkeys(name for case in cases for name in case.sources))

    def chunks(self, folder: Path, missing: Collection[str] = ()) -> list[Chunk]:
        """The chunks that hold the replications: those already in `folder`, and new ones.

        A case that needs one of the `missing` sources has none.
        """
        chunks = []
        for suite, method, count in self.parts():
            sizes = _CHUNK_SIZES[suite]
            size = self.chunk_size or sizes.get(method, min(sizes.values()))
            # A case has chunks of its own, so that a new file reruns only the cases that read it.
            cases = cases_of(suite, missing, method)
            names = [""] if suite in SUITES else [case.name for case in cases]
            for name in names:
                done = _spans_in(Chunk(self.seed, suite, method, 0, 0, name).path(folder).parent)
                chunks += [
                    Chunk(self.seed, suite, method, *s, name) for s in cover(count, size, done)
                ]
        return chunks


def cases_of(
    suite: AnySuite, missing: Collection[str] = (), method: MethodName | None = None
) -> list[Case]:
    """A suite's cases that need none of the `missing` sources, and that `method` can fit."""
    lacks = METHODS[method].lacks if method else ()
    cases = (case for case in CASES.values() if case.suite == suite)
    return [
        c for c in cases if set(c.sources).isdisjoint(missing) and set(c.needs).isdisjoint(lacks)
    ]


def cover(count: int, size: int, done: Iterable[tuple[int, int]]) -> list[tuple[int, int]]:
    """Spans that cover 0 to `count` − 1, with new ones of at most `size` only where none is done.

    >>> cover(10, 4, done=[(0, 3), (8, 12)])
    [(0, 3), (3, 7), (7, 8), (8, 12)]
    """
    done = sorted(done)
    spans, reached = [], 0
    while reached < count:
        if usable := [span for span in done if span[0] <= reached < span[1]]:
            spans.append(max(usable, key=lambda span: span[1]))
        else:
            next_done = min((start for start, _ in done if start > reached), default=count)
            spans.append((reached, min(reached + size, next_done, count)))
        reached = spans[-1][1]
    return spans


def _spans_in(folder: Path) -> list[tuple[int, int]]:
    names = (re.fullmatch(r"(\d+)-(\d+)", path.stem) for path in folder.glob("*.npz"))
    return [(int(name[1]), int(name[2])) for name in names if name]


def load_plan(
    default: Path,
    overlay: Path | None = None,
    suites: Sequence[str] = (),
    methods: Sequence[str] = (),
    reps: int | None = None,
) -> Plan:
    """The default plan, with `overlay`'s keys in place of its own, narrowed by the arguments."""
    plan = _validated(_read(default) | (_read(overlay) if overlay else {}), overlay or default)
    _check_names("suite", suites, ALL_SUITES)
    _check_names("method", methods, list(METHODS))
    if reps is not None and not 1 <= reps <= 1_000_000:
        raise InputError(f"The number of replications must be from 1 to 1,000,000, not {reps}.")
    replications: dict[AnySuite, dict[MethodName, int]] = {}
    for suite, method, count in plan.parts():
        if suite in (suites or ALL_SUITES) and method in (methods or METHODS):
            replications.setdefault(suite, {})[method] = reps or count
    if not replications:
        raise InputError(
            f"There is nothing to simulate: {overlay or default} gives no replications to the "
            "chosen suites and methods. List them under 'replications'."
        )
    return plan.model_copy(update={"replications": replications})


def _read(path: Path) -> dict[str, Any]:
    content = read_yaml(path)
    if not isinstance(content, dict | None):
        raise InputError(f"{path} must hold keys and values, such as 'seed: 1'.")
    return content or {}


def _validated(content: dict[str, Any], path: Path) -> Plan:
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format_version {version}, and this spillbreak reads up to "
            f"{FORMAT_VERSION}. Upgrade spillbreak."
        )
    where = f"In {path}: "
    _check_names("key", content, list(Plan.model_fields), where)
    if isinstance(replications := content.get("replications"), dict):
        _check_names("suite", replications, ALL_SUITES, where)
        for counts in replications.values():
            _check_names("method", counts if isinstance(counts, dict) else (), list(METHODS), where)
    try:
        return Plan.model_validate(content)
    except ValidationError as error:
        problem = error.errors()[0]
        key = ".".join(map(str, problem["loc"]))
        raise InputError(
            f"{where}{key} cannot be {problem['input']!r}. {problem['msg']}."
        ) from None


def _check_names(what: str, names: Iterable[Any], known: Sequence[str], where: str = "") -> None:
    for name in names:
        if name not in known:
            nearest = get_close_matches(str(name), known, n=1)
            cure = f"Did you mean {nearest[0]!r}?" if nearest else f"Use {', '.join(known)}."
            raise InputError(f"{where}There is no {what} {name!r}. {cure}")
