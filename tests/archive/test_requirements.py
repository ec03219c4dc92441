import numpy as np
import pytest
from archives import zipped

from spillbreak import InputError
from spillbreak.archive.requirements import collect_wheels, departures, pins

WHEEL = {
    "tiny-1.0.dist-info/METADATA": "Metadata-Version: 2.1\nName: tiny\nVersion: 1.0\n",
    "tiny-1.0.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    "tiny-1.0.dist-info/RECORD": "",
}


def test_pins_are_those_of_this_platform_and_are_compared_with_what_is_installed(tmp_path):
    path = tmp_path / "requirements.txt"
    path.write_text("# pins\nnumpy==0.1\ntiny==1.0  # why\nother==2 ; sys_platform == 'none'\n")
    assert pins(path) == {"numpy": "0.1", "tiny": "1.0"}
    assert departures(path) == [f"numpy {np.__version__} (pinned: 0.1)"]


@pytest.mark.slow
def test_wheels_are_collected_from_a_folder_when_offline(tmp_path):
    (tmp_path / "wheels").mkdir()
    held = zipped(tmp_path / "wheels" / "tiny-1.0-py3-none-any.whl", WHEEL)
    path = tmp_path / "requirements.txt"
    path.write_text("tiny==1.0\n")
    (wheel,) = collect_wheels(path, tmp_path / "scratch", offline=True)
    assert wheel.read_bytes() == held.read_bytes()
    path.write_text("tiny==2.0\n")
    with pytest.raises(InputError, match=r"could not be had.*tiny==2\.0.*Go online"):
        collect_wheels(path, tmp_path / "scratch", offline=True)
