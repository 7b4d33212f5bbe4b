import os
import subprocess
import sys

import pytest

from imitpy.jobs import keeper
from tests.batch.helpers import alive, wait_until


def supervised(folder, script, seconds=0, memory=0):
    """The exit code and the limit that was hit."""
    command = [sys.executable, keeper.__file__, str(seconds), str(memory), folder, "sh", "-c", script]
    with subprocess.Popen(
        command, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as run:
        code, _, _, *hit = run.stdout.read().split()
    return int(code), *hit


def test_a_command_that_ignores_sigterm_is_killed_with_its_children(tmp_path):
    assert supervised(tmp_path, "trap '' TERM; sleep 600 & echo $! > pid; wait", seconds=1) == (-9, "timeout")
    wait_until(lambda: not alive(int((tmp_path / "pid").read_text())))


@pytest.mark.skipif(not os.path.isdir("/proc"), reason="memory is watched through /proc")
def test_the_memory_of_a_grandchild_counts(tmp_path):
    hog = f"{sys.executable} -S -c 'import time; held = b\"x\" * 80_000_000; time.sleep(600)'; true"
    assert supervised(tmp_path, hog, memory=50_000_000)[1] == "memory"


def test_the_memory_of_the_parent_does_not(tmp_path):
    held = b"x" * 80_000_000
    assert supervised(tmp_path, "exit 3", memory=len(held) // 2) == (3,)
