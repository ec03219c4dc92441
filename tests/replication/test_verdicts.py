import pytest

from spillbreak.replication.verdicts import holds

EFFECT = {"estimate": 0.134, "significant": False}
GROUPS = [list("abcde"), list("fghij")]


def effect(estimate, p_value, std_error=0.2):
    return {"estimate": estimate, "std_error": std_error, "p_value": p_value}


@pytest.mark.parametrize(
    ("rule", "paper", "passes", "fails"),
    [
        ("same", 2009, 2009, 2008),
        ("same", "sparser", ("sparser", "9 to 3 links"), ("denser", "3 to 9 links")),
        ("fall", 0.51, 0.61, 0.62),
        ("fall", 0.51, 0.41, 0.40),
        ("share", 0.5, 0.65, 0.66),
        ("list", list("abcde"), list("abcxy"), list("abxyz")),
        ("list", list("ab"), list("b"), []),
        ("effect", EFFECT, effect(0.33, 0.1), effect(0.34, 0.1)),
        ("effect", EFFECT, effect(0.2, 0.06), effect(0.2, 0.04)),
        ("members", GROUPS, [list("efghij"), list("abcd")], [list("defghij"), list("abc")]),
        ("members", GROUPS, [list("bcde"), list("fghij")], [list("bcfg"), list("dehij")]),
        ("coefficient", effect(-1, 0.117), effect(-9, 0.15), effect(-1, 0.16)),
        ("coefficient", effect(-1, 0.117), effect(-9, 0.01), effect(9, 0.01)),
        ("coefficient", effect(-1, 0.5), effect(9, 0.2), effect(-1, 0.1)),
    ],
)
def test_each_rule_on_both_sides_of_its_threshold(claims, rule, paper, passes, fails):
    assert holds(rule, paper, passes, claims.rules) is True
    assert holds(rule, paper, fails, claims.rules) is False
    assert holds(rule, paper, None, claims.rules) is None
