import contextlib
import json
import os
import subprocess
import sys

import pytest

from imitpy.batch.records import read_records
from imitpy.geometry.region import Region
from imitpy.jobs.pool import ExecutorError, open_executor
from tests.batch.helpers import BATCH, alive, executable, manifest, model, res, wait_until, write


def test_local_processes_map_like_the_built_in():
    with open_executor(2) as executor:
        assert executor.slots == 2
        assert list(executor.map(abs, range(0, -100, -1))) == list(range(100))
        assert sorted(executor.completed(abs, range(-100, 0))) == [(n, -n) for n in range(-100, 0)]
        with pytest.raises(ValueError, match="seven"):
            list(executor.map(int, ["7", "seven"]))


def test_a_dead_worker_is_an_error_and_no_hang():
    with pytest.raises(ExecutorError, match="died"), open_executor(1) as executor:
        list(executor.map(os._exit, [1]))


@contextlib.contextmanager
def started(*command, **settings):
    with subprocess.Popen(command, **settings) as process:
        try:
            yield process
        finally:
            process.kill()


@pytest.fixture
def cluster(tmp_path):
    """A scheduler's address and its two workers by process id, all on loopback."""
    pytest.importorskip("distributed")
    dask, file = (sys.executable, "-m", "dask"), tmp_path / "scheduler.json"
    local = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
    settings = {"cwd": tmp_path, "env": os.environ | {"TMPDIR": str(tmp_path)}}
    with contextlib.ExitStack() as stack:
        stack.enter_context(
            started(*dask, "scheduler", *local, "--port", "0", "--scheduler-file", file, **settings)
        )
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        worker = *dask, "worker", address, *local, "--no-nanny", "--nthreads", "1"
        workers = [stack.enter_context(started(*worker, **settings)) for _ in range(2)]
        yield address, {worker.pid: worker for worker in workers}


def test_a_cluster_needs_no_shared_disk_and_survives_a_killed_worker(tmp_path, cluster):
    """The stand-in for IMITATOR names the worker that runs it, and holds the run until a gate opens."""
    address, workers = cluster
    gate, busy, out, models = (tmp_path / name for name in ("gate", "busy", "out", "models"))
    busy.mkdir()
    body = f"""
worker = os.popen(f"ps -o ppid= -p {{os.getppid()}}").read().strip()
open({str(busy)!r} + f"/{{worker}}-{{os.getpid()}}", "w")
while not os.path.exists({str(gate)!r}):
    time.sleep(0.05)
open(prefix + ".res", "w").write({res("p >= 3")!r})
"""
    whole = model(head='#include "../lib/bound.imi";', edges="when x >= BOUND goto goal;")
    write(models, {"main/a.imi": whole, "lib/bound.imi": "var BOUND = 3 : constant;"})
    cases = manifest(models, *((str(number), "main/a.imi") for number in range(5)))
    flags = "--out", out, "--scheduler", address, "--imitator", executable(tmp_path / "imitator", body)
    with started(*BATCH, cases, *flags) as batch:
        wait_until(lambda: len(os.listdir(busy)) == 2, batch)
        models.rename(tmp_path / "gone")
        victim, its_run = map(int, os.listdir(busy)[0].split("-"))
        workers[victim].kill()
        wait_until(lambda: not alive(its_run))
        gate.touch()
        assert batch.wait(120) == 0
    records = read_records(out / "records.jsonl")
    assert [(record.id, record.outcome, record.agreement) for record in records] == [
        (str(number), "ok", "equal") for number in range(5)
    ]
    assert len(os.listdir(busy)) == 6  # only the run that was lost is repeated

    gate.unlink()
    before = set(os.listdir(busy))
    with started(*BATCH, tmp_path / "gone" / cases.name, *flags, "--heuristics", "OQM") as batch:
        [held] = wait_until(lambda: set(os.listdir(busy)) - before, batch)
    wait_until(lambda: not alive(int(held.split("-")[1])))  # a killed batch frees the workers

    with open_executor(scheduler=address) as executor:
        assert list(executor.map(Region.universe, [1, 2])) == [Region.universe(1), Region.universe(2)]
