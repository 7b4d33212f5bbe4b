from scripts.fuzz import attempt, inputs


def test_a_short_seeded_run_meets_no_fault_and_reaches_every_stage():
    outcomes = {attempt(*inputs(seed), autoremove=seed % 2 == 0) for seed in range(400)}
    assert outcomes >= {"loaded", "invalid model", "model parsing error", "property parsing error"}
