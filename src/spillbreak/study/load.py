"""Reading a study file: its overlay on another, its sources and its paths."""

import re
import sys
from difflib import get_close_matches
from itertools import chain
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from spillbreak import bundle
from spillbreak.documents import DEEPEST, parse_yaml
from spillbreak.errors import InputError, naming
from spillbreak.reading.formats.decoding import decode
from spillbreak.sources.construction import Construction
from spillbreak.sources.manifest import bundled_sources
from spillbreak.study.messages import explain
from spillbreak.study.model import FORMAT_VERSION, Study
from spillbreak.study.overlay import merged, overlaid
from spillbreak.study.own_files import moved, terms_of_files

STUDIES = bundle.ROOT / "config" / "studies"
RESERVED_NAMES = ("simulations", "code")
_RESERVED_SIGN = re.compile(r"character '([%@`])' that cannot start|\b(alias|anchor|tag)\b")


def load_study(study: str | Path) -> Study:
    """A bundled study by name, or the one in a YAML file, validated."""
    path = study_path(study)
    content = _read(path, ())
    content.setdefault("name", path.stem)
    content.setdefault("title", content["name"])
    _merge_missing_codes(content)
    try:
        loaded = Study.model_validate(content)
        terms_of_files(loaded)  # This validates every specification.
    except ValidationError as error:
        raise InputError(f"In {path}: {explain(error, Study)}") from None
    except InputError as error:
        raise InputError(f"In {path}: {error}") from None
    if loaded.name.lower() in RESERVED_NAMES:
        raise InputError(f"In {path}: the name {loaded.name!r} is taken. Set another `name`.")
    _check_data_readings(loaded, path)
    return loaded


def study_path(study: str | Path, beside: Path = Path()) -> Path:
    bundled = sorted(path.stem for path in STUDIES.glob("*.yaml"))
    if study in bundled:
        return STUDIES / f"{study}.yaml"
    path = beside / Path(study).expanduser()
    if not path.is_file():
        raise InputError(
            f"There is no study {str(study)!r}.{_nearest(str(study), bundled)} "
            f"Give one of {', '.join(bundled)}, or the path of a YAML file."
        )
    return path.resolve()


def _read(path: Path, extending: tuple[Path, ...]) -> dict[str, Any]:
    if path in extending:
        raise InputError(f"{path} extends itself. Remove one `extends`.")
    if len(extending) > DEEPEST:
        raise InputError(f"{extending[0]} extends over {DEEPEST} files in a chain. Merge some.")
    content = _parse(path)
    version = content.get("format_version")
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this spillbreak reads up to "
            f"{FORMAT_VERSION}. Install a newer spillbreak."
        )
    _resolve_paths(content, path.parent)
    _resolve_sources(content, path)
    base = {}
    if (parent := content.pop("extends", None)) is not None:
        base = _read(study_path(str(parent), path.parent), (*extending, path))
        base.pop("name", None)
    found = overlaid(base, content)
    if _sample(found) != _sample(base):
        # What the base says of its own data is not true of other countries or years.
        for key in {"title", "claims", "notice", "departures"} - set(content):
            found.pop(key, None)
    if found.get("model") != base.get("model") and "claims" not in content:
        found.pop("claims", None)
    return found


def _sample(content: dict[str, Any]) -> list[Any]:
    data = content["data"] if isinstance(content.get("data"), dict) else {}
    return [data.get(key) for key in ("countries", "first_year", "last_year", "x")]


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would keep only the last.

    The names of units, groups and specifications stay as written, where YAML would make NO false
    and 010 eight.
    """

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> Any:
        seen = set()
        for key, value in node.value:
            if key.value == "groups":
                _keep_as_text(value)
            if key.value == "specifications" and isinstance(value, yaml.MappingNode):
                for named, _ in value.value:
                    if isinstance(named, yaml.ScalarNode) and named.value != "<<":
                        named.tag = self.DEFAULT_SCALAR_TAG
            if (name := str(key.value)) in seen:
                problem = f"the key {name!r} appears twice"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
            seen.add(name)
        return super().construct_mapping(node, deep)


def _keep_as_text(groups: yaml.Node) -> None:
    """Of a mapping, its keys and their values. Of a single value, only a word such as ON."""
    is_mapping = isinstance(groups, yaml.MappingNode)
    kinds = ("bool", "int", "float", "timestamp") if is_mapping else ("bool",)
    for node in chain(*groups.value) if is_mapping else [groups]:
        if node.tag.rpartition(":")[2] in kinds:
            node.tag = yaml.SafeLoader.DEFAULT_SCALAR_TAG


def _parse(path: Path) -> dict[str, Any]:
    try:
        with naming(path):
            text, code_page = decode(path.read_bytes())
            content = parse_yaml(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        cure = "Indent with spaces, write `key: value`, and put Windows paths and text with a "
        cure += "colon in single quotes."
        if sign := _RESERVED_SIGN.search(f"{error.context} {error.problem}"):
            first = sign[1] or {"alias": "*", "anchor": "&", "tag": "!"}[sign[2]]
            cure = f"Put quotes around a value that starts with {first}, as in '{first}Y'."
        raise InputError(f"{path}{line} is not valid YAML: {error.problem}. {cure}") from None
    except yaml.YAMLError:
        content = None
    if not isinstance(content, dict):
        raise InputError(
            f"{path} is not a study file, which holds YAML lines such as `extends: paper`. "
            "For a table of data, use `spillbreak fit`."
        )
    if code_page:
        caution = f"{path} was read as {code_page}. If a name looks wrong, save it as UTF-8."
        print(f"Warning: {caution}", file=sys.stderr)
    return content


def _resolve_paths(content: dict[str, Any], folder: Path) -> None:
    for each in (content, *_specifications(content)):
        if isinstance(panel := each.get("panel"), dict):
            each["panel"] = moved(panel, lambda path: (folder / path.expanduser()).resolve())


def _specifications(content: dict[str, Any]) -> list[dict[str, Any]]:
    given = content.get("specifications")
    return [s for s in given.values() if isinstance(s, dict)] if isinstance(given, dict) else []


def _merge_missing_codes(content: dict[str, Any]) -> None:
    """Add the study's codes by variable to a specification's, while they are still mappings."""
    own = content.get("panel")
    for given in (each.get("panel") for each in _specifications(content)):
        if isinstance(own, dict) and isinstance(given, dict) and "missing" in given:
            given["missing"] = merged(own.get("missing"), given["missing"])


def _resolve_sources(content: dict[str, Any], path: Path) -> None:
    """Replace each name from the manifest, alone or under `use`, with its entry."""
    data = content.get("data")
    sources = data.get("sources") if isinstance(data, dict) else None
    if not isinstance(sources, dict):
        return
    known = bundled_sources()
    for role, entry in sources.items():
        entry = {"use": entry} if isinstance(entry, str) else entry
        if not isinstance(entry, dict) or "use" not in entry:
            continue
        if (name := str(entry.pop("use"))) not in known:
            raise InputError(
                f"In {path}: there is no source {name!r}.{_nearest(name, list(known))} "
                f"The sources are {', '.join(known)}."
            )
        renamed = {"other_names": ()} if "file" in entry else {}
        other_bytes = {"edition": ""} if entry.keys() & {"file", "sha256"} else {}
        sources[role] = known[name].model_dump() | renamed | other_bytes | entry


def _check_data_readings(study: Study, path: Path) -> None:
    for key, values in study.robustness.data.items():
        for value in values:
            try:
                Construction.model_validate({key: value})
            except ValidationError as error:
                problem = explain(error, Construction, within="robustness.data")
                raise InputError(f"In {path}: {problem}") from None
        if values and study.data is None:
            raise InputError(f"In {path}: robustness.data applies only to `data`. Remove it.")


def _nearest(name: str, known: list[str]) -> str:
    return "".join(f" Did you mean {match!r}?" for match in get_close_matches(name, known, n=1))
