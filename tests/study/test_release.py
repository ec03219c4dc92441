import re
import shutil
import subprocess

import pytest

import spillbreak
from spillbreak import bundle, release


@pytest.fixture
def commit(tmp_path, monkeypatch):
    """That of the project in a folder of the test's."""

    def of(folder=tmp_path):
        monkeypatch.setattr(bundle, "ROOT", folder)
        return release.commit.__wrapped__()

    return of


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_the_commit_of_a_checkout_an_export_and_edited_code(tmp_path, commit):
    def git(*arguments):
        who = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        return subprocess.check_output(["git", *who, *arguments], cwd=tmp_path, text=True).strip()

    for name in ("COMMIT", ".gitattributes", "Snakefile"):
        shutil.copy(bundle.ROOT / name, tmp_path)
    assert commit() is None
    git("init", "--quiet")
    git("add", ".")
    git("commit", "--quiet", "--no-gpg-sign", "--message", "Start")
    git("archive", "--output", "export.zip", "HEAD")
    shutil.unpack_archive(tmp_path / "export.zip", tmp_path / "export")
    assert commit() == commit(tmp_path / "export") == git("rev-parse", "HEAD")

    (tmp_path / "export/COMMIT").write_text("unknown\n")
    assert commit(tmp_path / "export") is None  # not that of the repository around it
    (tmp_path / "Snakefile").write_text("edited")
    assert commit() == git("rev-parse", "HEAD") + "-modified"


def test_the_changelog_starts_with_this_version():
    changelog = (bundle.ROOT / "CHANGELOG.md").read_text(encoding="utf-8")
    assert re.search(r"^## (\S+)", changelog, re.MULTILINE)[1] == spillbreak.__version__
