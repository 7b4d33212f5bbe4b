"""`EFtmin` across millions of turns."""

import pytest

from tests.explore.acceleration.looping import WORKER, Case, poll


@pytest.mark.parametrize(
    ("case", "date"),
    [
        (Case(poll(7, 7, "x = 0 & y >= 5000000 & y <= d"), "d >= 5000002"), 5000002),
        (Case(WORKER.format(2, 3, "w = 4000001"), "d >= 0"), 10000001),
        (Case(poll("p", "p", "y = 5"), "p > 0 & d >= 0"), 5),
    ],
)
def test_the_earliest_date_is_exact(case, date):
    result = case.solve("#synth EFtmin({})")
    assert case.is_answered_by(result)
    assert result.least_time == (date, True)
