"""Compiling LaTeX tables with the packages that their own opening comments name."""

import os
import re
import subprocess
from collections import Counter, defaultdict

# Large type on narrow paper is the hardest of the usual pages.
_CLASS = r"\documentclass[12pt,a4paper]{article}\hfuzz=1pt\vfuzz=1pt"
_FAULT = re.compile(r"!|Overfull|Missing character|LaTeX Warning: (Float too|Command|Label `)")


def faults(files, folder, draft=True):
    """Each error, lost character, overflow and repeated label, with the name of its file.

    Files that name the same packages share a run. Unless it is a `draft`, it leaves NUMBER.pdf.
    """
    documents, labels = defaultdict(list), Counter()
    for file in sorted(files):
        source = file.read_text("utf-8")
        comments = re.match(r"(%.*\n)+", source)[0]
        assert "xelatex" not in comments, f"{file} has letters that pdflatex cannot set"
        preamble = "".join(re.findall(r"\\usepackage\S*}", comments))
        documents[preamble].append(f"\\typeout{{Table: {file.name}}}\n{source}\\clearpage\n")
        labels.update(re.findall(r"\\label{(.*?)}", source))
    assert documents
    found = [f"{label} is repeated" for label, count in labels.items() if count > 1]
    for at, (preamble, tables) in enumerate(documents.items()):
        document = rf"{_CLASS}{preamble}\begin{{document}}{''.join(tables)}\end{{document}}"
        (folder / f"{at}.tex").write_text(document, encoding="utf-8")
        # A longtable learns the widths of its columns in the first run.
        for _ in range(1 + ("longtable" in preamble)):
            run = subprocess.run(
                ["pdflatex", "-interaction=batchmode", *["-draftmode"] * draft, f"{at}.tex"],
                cwd=folder,
                env=os.environ
                | {"TEXMFVAR": str(folder)},  # where it keeps the fonts that it draws
                capture_output=True,
            )
        table = "the preamble"
        for line in (folder / f"{at}.log").read_text("utf-8", "replace").splitlines():
            if line.startswith("Table: "):
                table = line.removeprefix("Table: ")
            elif _FAULT.match(line):
                found.append(f"{table}: {line}")
        assert found or not run.returncode, run.stdout
    return found
