"""`EFpmin` and `EFpmax` across millions of turns."""

import pytest

from tests.explore.acceleration.looping import Case, poll

ON_A_TURN = poll(7, 7, "x = 0 & y = d")


@pytest.mark.parametrize(
    ("kind", "case"),
    [
        ("EFpmin", Case(ON_A_TURN, "d = 5000002", "d >= 5000000")),
        ("EFpmax", Case(ON_A_TURN, "d = 4999995", "d <= 5000000")),
        ("EFpmin", Case(poll("p", "p", "y = d", "y <= d"), "d = 9 & p > 0", "d >= 9")),
    ],
)
def test_the_optimum_is_exact(kind, case):
    assert case.is_answered_by(case.solve(f"#synth {kind}({{}}, d)"))
