import platform
from importlib.metadata import version

import numpy as np
import pytest
from archives import zipped

from spillbreak import InputError, bundle
from spillbreak.archive.requirements import (
    BUILD_TOOLS,
    collect_wheels,
    departures,
    deposit_pins,
    pins,
)

WHEEL = {
    "tiny-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n",
    "tiny-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "tiny-1.0.dist-info/RECORD": "",
}


def test_pins_are_those_of_this_platform_and_are_compared_with_what_is_installed():
    text = "# pins\nnumpy==0.1\ntiny==1.0  # why\nother==2 ; sys_platform == 'none'\n"
    assert pins(text) == {"numpy": "0.1", "tiny": "1.0"}
    assert departures(text) == [f"numpy {np.__version__} (pinned: 0.1)"]


def test_a_deposit_pins_what_is_installed_whatever_the_project_pins(tmp_path, monkeypatch):
    ours = pins((bundle.ROOT / "requirements.txt").read_text())
    (tmp_path / "requirements.txt").write_text(
        "numpy==0.1\nscipy==0.2 ; python_version < '3'\nunused==1\nhatchling==1.30\n"
        "colorama==0.4.6 ; sys_platform == 'none'\n"
    )
    monkeypatch.setattr(bundle, "ROOT", tmp_path)
    text = deposit_pins()
    installed = {name: version(name) for name in ours.keys() - BUILD_TOOLS}
    assert pins(text) == installed | {"hatchling": "1.30"}
    assert "colorama==0.4.6" in text and "scipy==0.2" not in text
    assert text.startswith(f"# Made with Python {platform.python_version()}\n")


@pytest.mark.slow
def test_wheels_are_collected_from_a_folder_when_offline(tmp_path, monkeypatch):
    monkeypatch.setattr(bundle, "ROOT", tmp_path)
    (tmp_path / "wheels").mkdir()
    held = zipped(tmp_path / "wheels" / "tiny-1.0-py3-none-any.whl", WHEEL)
    (wheel,) = collect_wheels("tiny==1.0", tmp_path / "scratch", offline=True)
    assert wheel.read_bytes() == held.read_bytes()
    with pytest.raises(InputError, match=r"could not be had.*tiny==2\.0.*Go online"):
        collect_wheels("tiny==2.0", tmp_path / "scratch", offline=True)
