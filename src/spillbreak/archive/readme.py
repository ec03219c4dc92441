"""An archive's README, in the schema of the Social Science Data Editors' template."""

import os
import platform
import re
from collections import defaultdict
from pathlib import Path, PurePosixPath

import jinja2
import psutil

from spillbreak.archive.citation import Imprint, software_citation
from spillbreak.archive.compare import ABSOLUTE, RELATIVE
from spillbreak.archive.manifest import Manifest
from spillbreak.archive.requirements import deposit_pins, pins
from spillbreak.files import read_json
from spillbreak.report.exhibits import SAVED
from spillbreak.study.model import Study
from spillbreak.study.specification_fits import specification_fits
from spillbreak.text import label

# The template's bands of run time and size, each with its upper limit in seconds or bytes.
# An exact time would make the archives of two builds differ.
_RUN_TIMES = [(600, "less than 10 minutes"), (3600, "10 to 60 minutes"), (7200, "1 to 2 hours")]
_RUN_TIMES += [(8 * 3600, "2 to 8 hours"), (24 * 3600, "8 to 24 hours")]
_SIZES = [(25e6, "less than 25 MB"), (250e6, "25 MB to 250 MB"), (2e9, "250 MB to 2 GB")]


def readme_file(manifest: Manifest, imprint: Imprint, study: Study, directory: Path) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("spillbreak.archive"),
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters["text"] = _markdown
    derived = directory / "data" / "derived" / study.name
    size = sum(each.bytes for each in manifest.files.values())
    page = environment.get_template("README.md.jinja").render(
        manifest=manifest,
        imprint=imprint,
        study=study,
        paper=software_citation()["references"][0],
        left_out=[each for each in manifest.data if not each.included],
        restricted=[each for each in manifest.data if not each.redistribute],
        saved=SAVED,
        specifications=specification_fits(study),
        exhibits=_exhibits(manifest),
        numbered=_numbered(manifest, read_json(derived / "exhibits.json")),
        absent=read_json(directory / "results" / study.name / "sources.json")["absent"],
        packages=pins(deposit_pins()),
        has_wheels=any(name.startswith("wheels/") for name in manifest.files),
        run_time=_band(_seconds(derived / "logs"), _RUN_TIMES, "more than a day"),
        size=_band(size, _SIZES, "more than 2 GB"),
        python=platform.python_version(),
        system=f"{platform.system()} on {platform.machine()}",
        cores=os.cpu_count(),
        memory=round(psutil.virtual_memory().total / 2**30),
        tolerance=f"{ABSOLUTE:g} plus {RELATIVE:g} of its size",
    )
    return page.encode()


def _markdown(value: object) -> str:
    """The value as text, with every sign escaped that Markdown would act on, in a table too."""
    return re.sub(r"[\\`*_\[\]<>|$~]|&(?=#?\w+;)|^[#+-]", r"\\\g<0>", label(value))


def _seconds(logs: Path) -> float:
    """The time that the study's jobs took in all, from their logs."""
    texts = (log.read_text(encoding="utf-8", errors="replace") for log in logs.glob("*.log"))
    return sum(float(took) for text in texts for took in re.findall(r"Took ([\d.]+) sec", text))


def _band(value: float, bands: list[tuple[float, str]] | list[tuple[int, str]], beyond: str) -> str:
    return next((name for limit, name in bands if value < limit), beyond)


def _numbered(manifest: Manifest, index: list[dict[str, str]]) -> list[dict[str, str]]:
    """The report's numbered tables and figures, each with its file and its program.

    One that has no file of its own is listed under report.html.
    """
    rows = []
    for exhibit in index:
        file = exhibit["file"]
        if f"results/{manifest.study}/{file}" not in manifest.results:
            file = "report.html"
        program = manifest.results[f"results/{manifest.study}/{file}"].program
        rows.append(exhibit | {"file": file, "program": program})
    return rows


def _exhibits(manifest: Manifest) -> list[dict[str, str]]:
    """One row for each result, with its formats together."""
    left_out = {
        each.role: PurePosixPath(each.file).name for each in manifest.data if not each.included
    }
    suffixes = defaultdict(list)
    for name, origin in manifest.results.items():
        path = PurePosixPath(name).relative_to(f"results/{manifest.study}")
        suffixes[path.with_suffix(""), origin, name in manifest.withheld].append(path.suffix)
    rows = []
    for (stem, origin, withheld), kinds in suffixes.items():
        needs = [_markdown(left_out[role]) for role in origin.needs if role in left_out]
        notes = ["Not provided."] * withheld + [f"Needs {', '.join(needs)}."] * bool(needs)
        files = f"`{stem}{kinds[0]}`" + "".join(f", `{kind}`" for kind in kinds[1:])
        rows.append({"files": files, "program": origin.program, "note": " ".join(notes)})
    return rows
