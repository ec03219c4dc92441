"""A study's `specifications`: named variations, each of which is a study in its own right."""

import re
import unicodedata
from typing import Any

from pydantic import ValidationError

from spillbreak.errors import InputError
from spillbreak.study.messages import explain
from spillbreak.study.model import Study
from spillbreak.study.overlay import merged, overlaid
from spillbreak.study.sections.own_panel import OwnPanel
from spillbreak.text import label, listing, suggestion

_LONGEST_FOLDER = 40
_RESERVED_ON_WINDOWS = re.compile(r"con|prn|aux|nul|(com|lpt)\d")


def specifications_of(study: Study) -> dict[str, Study]:
    """The study that each specification makes of this one. Raises `InputError` if one is wrong."""
    names: dict[str, str] = {}
    for name in study.specifications:
        if not label(name).strip():
            raise InputError("a specification has an empty name. Give it one.")
        if (other := names.setdefault(folder_of(name), name)) != name:
            raise InputError(
                f"the specifications {other!r} and {name!r} would share the folder "
                f"{folder_of(name)}. Rename one, so that they differ in a letter or a digit among "
                f"their first {_LONGEST_FOLDER} characters."
            )
    return {
        name: _applied(study, each, key_for(name)) for name, each in study.specifications.items()
    }


def folder_of(name: str) -> str:
    """The name of a specification's folder, which every system, Snakemake and Slurm can take.

    >>> folder_of("R&D stock"), folder_of("../Côte"), folder_of("Con")
    ('r_d_stock', '___côte', 'con_')
    """
    safe = re.sub(r"[^\w-]", "_", unicodedata.normalize("NFKC", name.casefold()).lower())
    return safe[:_LONGEST_FOLDER] + "_" * bool(_RESERVED_ON_WINDOWS.fullmatch(safe))


def key_for(name: str) -> str:
    """How messages name a specification."""
    return f"specifications.{label(name)}"


def _applied(study: Study, given: dict[str, Any], key: str) -> Study:
    """Lay a specification over the study's sections, with their defaults written out.

    It then means the same in the `study.yaml` of the results, where every method is named. So an
    inherited method that cannot follow its panel is left out, as in a study that names none.
    """
    varied = [*["panel"] * bool(study.panel), "methods", "model"]
    if wrong := [each for each in given if each not in varied]:
        cure = suggestion(wrong[0], varied) or " For more, write a study that `extends` this one."
        raise InputError(
            f"there is no key `{key}.{wrong[0]}`. A specification of this study may vary "
            f"{listing(f'`{each}`' for each in varied)}.{cure}"
        )
    own = study.model_dump(include=set(varied))
    if study.panel:
        try:
            panel = OwnPanel.model_validate(
                merged(own["panel"] | {"pairs": None}, given.get("panel", {}))
            )
        except ValidationError as error:
            raise InputError(explain(error, OwnPanel, f"{key}.panel")) from None
        if panel.pairs:
            raise InputError(
                f"`{key}.panel.pairs` would not be used, since only the study's own links are "
                "regressed on pair covariates. Remove it."
            )
        able = {name: each for name, each in own["methods"].items() if not panel.beyond(name)}
        own["methods"], given = able or own["methods"], given | {"panel": panel}
    try:
        return Study(name=study.name, title=study.title, data=study.data, **overlaid(own, given))
    except ValidationError as error:
        raise InputError(explain(error, Study, key)) from None
