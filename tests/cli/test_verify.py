"""`-output-certificate` and `imitpy verify`."""

import pytest

from tests.cli.support import BOILS, ENDLESS_SEARCH, ENDLESS_WHILE, KETTLE, REACHES, imitpy, names, save

FLAG = "-output-certificate"
STAYS_COLD = BOILS.replace("EF", "AGnot")


def test_the_three_exit_codes(tmp_path):
    files = save(tmp_path)
    assert "Wrote m.cert" in imitpy(tmp_path, *files, FLAG).stdout
    done = imitpy(tmp_path, "verify", *files, "m.cert")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines() == [
        "the certificate holds: no run reaches the target if",
        "  p >= 0 & q >= 0",
        "unless",
        "  p >= 2 & q >= 0 & p >= q",
    ]
    save(tmp_path, KETTLE.replace("x >= 2", "x >= 1"))
    done = imitpy(tmp_path, "verify", *files, "m.cert")
    assert done.returncode == 1
    for fact in ("loc[kettle] = heating", "kettle: heating -> boiled (m.imi:5:5)", "valuation: p = "):
        assert fact in done.stdout
    (tmp_path / "m.cert").write_text((tmp_path / "m.cert").read_text()[:-20])
    done = imitpy(tmp_path, "verify", *files, "m.cert")
    assert (done.returncode, done.stdout) == (2, "") and "cut or damaged" in done.stderr


def test_fixed_and_projected_parameters(tmp_path):
    files = save(tmp_path, question=STAYS_COLD + " projectresult(q);")
    imitpy(tmp_path, *files, FLAG, "--set", "p=3")
    for flags in ([], ["--set", "p=3"]):
        assert imitpy(tmp_path, "verify", *files, "m.cert", *flags).stdout.splitlines()[1:] == [
            "  p = 3 & q > 3",
            "some values of the other parameters meet that if",
            "  q > 3",
        ]
    assert imitpy(tmp_path, "verify", *files, "m.cert", "--set", "p=4").returncode == 1


def test_the_model_is_read_as_the_checker_is_told(tmp_path):
    blocked = KETTLE.replace("automaton kettle", "automaton kettle actions: boil;").replace(
        "goto boiled", "sync boil goto boiled"
    )
    lid = "automaton lid actions: boil; loc on: invariant True end init := { discrete = loc[lid] := on,"
    model = blocked.replace("init := { discrete =", lid).replace("x : clock", "x, spare : clock")
    files = save(tmp_path, model, STAYS_COLD)
    imitpy(tmp_path, *files, FLAG, "-no-var-autoremove")
    check = ["verify", *files, "m.cert"]
    assert "kept the unused variables" in imitpy(tmp_path, *check).stdout
    assert imitpy(tmp_path, *check, "-no-var-autoremove").returncode == 0
    assert imitpy(tmp_path, *check, "-no-var-autoremove", "-sync-auto-detect").returncode == 1


@pytest.mark.parametrize(
    ("model", "question", "flags", "code", "reason"),
    [
        (ENDLESS_SEARCH, REACHES, ["-states-limit", "9"], 0, "cut short: states limit"),
        (ENDLESS_WHILE, REACHES, ["-time-limit", "0.5"], 0, "time limit"),
        (KETTLE, BOILS.replace("synth", "witness"), [], 0, "cut short: terminated after reaching a target"),
        (KETTLE, BOILS, ["-ih"], 1, "no certificate with `-ih`"),
        (KETTLE, BOILS.replace("EF", "AF"), [], 1, "not for `AF`"),
        (KETTLE[:-9], BOILS, [], 1, "m.imi:"),
    ],
    ids=["states", "time", "witness", "ih", "AF", "syntax"],
)
def test_a_run_without_a_certificate_says_why_and_leaves_no_old_one(
    model, question, flags, code, reason, tmp_path
):
    files = save(tmp_path, model, question)
    (tmp_path / "m.cert").write_text("of an earlier run")
    done = imitpy(tmp_path, *files, FLAG, *flags)
    assert done.returncode == code and reason in done.stderr
    assert names(tmp_path) == [*files, "m.res"]


def test_an_input_is_not_taken_for_an_old_certificate(tmp_path):
    save(tmp_path)
    (tmp_path / "m.cert").write_text(BOILS)
    assert "would overwrite an input" in imitpy(tmp_path, "m.imi", "m.cert", FLAG).stderr
    assert (tmp_path / "m.cert").read_text() == BOILS
