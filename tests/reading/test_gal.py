import numpy as np
import pytest
from firms import ROLES, firms, panel_of, saved

from spillbreak import InputError
from spillbreak.reading.options import FileOptions
from spillbreak.reading.pairs.channels import read_channels
from spillbreak.reading.pairs.link_prior import read_link_prior

BODY = "A 1\nB\nB 2\nA C\nD 0\n\nC 1\nA\n"
NEIGHBOURS = np.array([[0, 1, 0, 0], [1, 0, 1, 0], [1, 0, 0, 0], [0, 0, 0, 0]])


def given(folder, text, units="ABCD"):
    return saved(folder, text, "map.gal"), panel_of(firms(units=units), **ROLES), FileOptions()


@pytest.mark.parametrize("header", ["4", "0 4 regions CODE", '0 4 "my map" CODE'])
@pytest.mark.parametrize("body", [BODY, BODY.replace("\n\n", "\n"), BODY.replace("\n", " \r\n")])
def test_a_unit_receives_from_its_neighbours(tmp_path, header, body):
    prior, cautions = read_link_prior(*given(tmp_path, f"{header}\n{body}"))
    assert (prior.names, cautions) == (("neighbour",), ())
    np.testing.assert_array_equal(prior.covariates[..., 0], np.where(np.eye(4), np.nan, NEIGHBOURS))


def test_neighbours_are_a_channel_and_strangers_are_named(tmp_path):
    channels, cautions = read_channels(*given(tmp_path, f"5\n{BODY}E 1\nA"))
    np.testing.assert_array_equal(channels.weights[..., 0], NEIGHBOURS)
    assert "not used: E" in cautions[0] and "D has no partner" in cautions[1]


def test_ids_that_may_count_rows_get_a_caution(tmp_path):
    body, units = BODY.translate(str.maketrans("ABCD", "1234")), (1, 2, 3, 4)
    assert "may only count" in read_link_prior(*given(tmp_path, f"4\n{body}", units))[1][0]
    assert read_link_prior(*given(tmp_path, f"0 4 map ID\n{body}", units))[1] == ()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"5\n{BODY}", "promises 5 units, but it has 4"),
        (f"4\n{BODY}".replace("B 2", "B 3"), "line 4, 'B 3'"),
        (f"4\n{BODY}".lower(), "ids, 'a', .* are not the panel's units, 'A'"),
    ],
)
def test_a_broken_gal_file_is_named_as_one(tmp_path, text, message):
    with pytest.raises(InputError, match=f"map.gal: It is a GAL file.*{message}"):
        read_link_prior(*given(tmp_path, text))
