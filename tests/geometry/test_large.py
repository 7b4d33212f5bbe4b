"""Zones that are kept as blocks or as rows, against pplpy and on sets whose answers are known."""

from collections import Counter

import pytest

from imitpy.geometry.backend import KERNEL
from tests.geometry.large_trials import FAMILIES, LOWERED, LargeTrial, lower


@pytest.mark.parametrize("sizes", LOWERED)
def test_every_operation_agrees_with_pplpy(monkeypatch, sizes):
    if sizes == "blocks" and KERNEL is None:
        pytest.skip("pplpy keeps zones this small whole, and the other sizes give it blocks")
    lower(monkeypatch, sizes)
    seen = sum((LargeTrial(name, seed).run() for name in FAMILIES for seed in range(12)), Counter())
    assert all(seen[what] > 20 for what in ("blocks" if sizes == "blocks" else "dense", "merged", "apart"))
