import json
import shlex

import benchmark

from tests.cli.support import COMMAND, save


def test_recorded_times_select_the_cases_that_ended(tmp_path, capsys):
    inputs = list(map(str, save(tmp_path)))
    recorded = {"quick": (0.5, "ok"), "wanted": (5, "ok"), "cut": (5, "timeout"), "slow": (30, "ok")}
    cases = [
        {"id": name, "inputs": inputs, "seconds": s, "outcome": end} for name, (s, end) in recorded.items()
    ]
    manifest = tmp_path / "cases.jsonl"
    manifest.write_text("\n".join(map(json.dumps, cases)))
    command = shlex.join(COMMAND)
    benchmark.main(
        [str(manifest), "--command", command, "--peer", f"same={command}", "--recorded", "1", "30"]
    )
    first, *summary = capsys.readouterr().out.splitlines()
    assert first.startswith("wanted; imitpy ")
    assert summary[0] == "imitpy finished 1 of 1"
    assert summary[-1] == "answers that differ from same's: none"
