"""./run, on platforms that it is told it is on, and with installers that are played by a script."""

import ast
import os
import runpy
import shutil
import subprocess
import sys
import zipfile
from types import SimpleNamespace

import pytest

from spillbreak import bundle


@pytest.fixture
def checkout(tmp_path):
    for name in ("run", "requirements.txt", "pyproject.toml"):
        shutil.copy(bundle.ROOT / name, tmp_path)
    return tmp_path


def launcher(checkout):
    return runpy.run_path(str(checkout / "run"))["main"].__globals__


def refusal(checkout, capsys, python, system="Linux", machine="x86_64", release="glibc 2.36"):
    """What ./run says on this platform before it installs, or None if it goes on."""
    run = launcher(checkout)
    run["sys"] = SimpleNamespace(
        version_info=python, maxsize=2**63, stderr=sys.stderr, exit=sys.exit
    )
    run["sysconfig"] = SimpleNamespace(get_platform=lambda: f"win-{machine}", get_config_var={}.get)
    run["platform"] = SimpleNamespace(
        system=lambda: system,
        machine=lambda: machine,
        python_implementation=lambda: "CPython",
        libc_ver=lambda: release.partition(" ")[::2] if system == "Linux" else ("", ""),
        mac_ver=lambda: (release,),
    )
    try:
        return run["check_support"]()
    except SystemExit as stop:
        assert stop.code == 2
        return capsys.readouterr().err


def test_an_old_python_gets_a_clear_message(checkout):
    ast.parse((checkout / "run").read_text(), feature_version=(3, 4))
    pretend = (
        "import runpy, sys; sys.version_info = (3, 9); runpy.run_path('run', None, '__main__')"
    )
    command = [sys.executable, "-c", pretend]
    done = subprocess.run(command, cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 2
    assert "needs Python 3.11 or later, and this is 3.9" in done.stderr
    assert not (checkout / ".venv").exists()


@pytest.mark.parametrize(
    ("platform", "cure"),
    [
        (((3, 15),), None),
        (((3, 11), "Linux", "aarch64"), None),
        (((3, 13), "Darwin", "x86_64", "10.16"), None),
        (((3, 15), "Darwin", "arm64", "26.1"), None),
        (((3, 14), "Windows", "amd64"), None),
        (((3, 16),), "python3.13 run"),
        (((3, 14), "Darwin", "x86_64", "14.2"), "python3.13 run"),
        (((3, 12), "Darwin", "x86_64", "11.7"), "--prefer-binary"),
        (((3, 12), "Linux", "x86_64", "glibc 2.17"), "--prefer-binary"),
        (((3, 12), "Linux", "x86_64", ""), "container"),
        (((3, 12), "Linux", "ppc64le"), "Use one of: Linux arm64"),
        (((3, 12), "Windows", "arm64"), "x64 build"),
    ],
)
def test_an_unsupported_platform_is_told_its_cure(checkout, capsys, platform, cure):
    said = refusal(checkout, capsys, *platform)
    assert cure in said if cure else said is None


def test_a_deposit_runs_on_the_python_that_made_it_and_names_that_one(checkout, capsys):
    (checkout / "requirements.txt").write_text("# Made with Python 3.17.2\nnumpy==9\n")
    assert refusal(checkout, capsys, (3, 17)) is None
    assert "python3.17 run" in refusal(checkout, capsys, (3, 18))


@pytest.mark.skipif(os.name == "nt", reason="needs a shell script")
@pytest.mark.parametrize("status", [0, 1])
def test_an_installers_output_shows_only_if_it_fails(checkout, capfd, monkeypatch, status):
    def create(folder, **options):
        python = checkout / ".venv/bin/python"
        python.parent.mkdir(parents=True)
        python.write_text(
            '#!/bin/sh\ncase "$*" in --version) echo Python 3.12.0;;\n'
            f"*' install '*) echo Collecting numpy; echo Why >&2; exit {status};; esac\n"
        )
        python.chmod(0o755)

    monkeypatch.setattr("venv.create", create)
    monkeypatch.setattr("shutil.which", lambda program: None)
    install = launcher(checkout)["install"]
    if status:
        with pytest.raises(SystemExit):
            install("requirements.txt")
        assert "Collecting numpy\nWhy\nError: The requirements" in capfd.readouterr().err
        assert not (checkout / ".venv").exists()
    else:
        install("requirements.txt")
        install("requirements.txt")
        assert len("".join(capfd.readouterr()).splitlines()) == 1


def test_immutables_is_repacked_without_its_extension_and_serves_snakemake(checkout):
    import immutables

    def install_to(command):
        packages = os.path.dirname(immutables.__path__[0])  # noqa: PTH120
        for name in ("immutables", f"immutables-{immutables.__version__}.dist-info"):
            shutil.copytree(f"{packages}/{name}", f"{command[-2]}/{name}")
        return True

    run = launcher(checkout)
    run["venv_version"] = lambda: "Python 3.14.1"
    (checkout / ".venv/wheels").mkdir(parents=True)
    installation = run["Installation"]("requirements.txt")
    installation.succeeds = install_to
    installation.repack_immutables([])
    (wheel,) = (checkout / ".venv/wheels").glob("*-py3-none-any.whl")
    assert not [
        name for name in zipfile.ZipFile(wheel).namelist() if name.endswith((".so", ".pyd"))
    ]
    code = "import snakemake.settings.types as t; print(type(t.ConfigSettings().config).__module__)"
    env = os.environ | {"PYTHONPATH": str(wheel)}
    assert (
        subprocess.check_output([sys.executable, "-c", code], env=env).strip() == b"immutables.map"
    )
