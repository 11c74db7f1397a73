"""Sweeps with real kernels, real signals and a Dask cluster on this machine."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from analysis import resources
from analysis.compendium.running import provenance, rerun, supervision
from analysis.compendium.sweeps import cluster, grid, screening
from analysis.errors import InputError

# It imports nothing slow, so it publishes its table as `pages.table` would.
SOURCE = r"""# %%
from pathlib import Path

# %% tags=["parameters"]
seed: int = 1  # 13 kills the kernel, and 99 never ends
file: Path | None = None  # readings
signs: str = ""  # a folder for signs of life

# %%
import logging, os, random, time
from IPython.display import publish_display_data
from analysis.errors import whole

whole("seed", seed)
logging.getLogger("analysis").info("Long work begins")
if seed == 13:
    os._exit(1)
if seed == 99:
    Path(signs, f"{os.getpid()}.pid").touch()
    time.sleep(300)
print(file)
csv = f"draw,text\n{random.Random(seed).random()},{file and file.read_text()}\n"
publish_display_data({"text/plain": ""}, {"table": {"name": "draws", "csv": csv}})
"""
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")


@pytest.fixture(autouse=True)
def draws(project):
    Path("book/draws.py").write_text(SOURCE)


@pytest.fixture
def unscreened(monkeypatch):
    monkeypatch.setattr(screening, "screen", lambda *_: None)


@pytest.fixture(scope="module")
def scheduler():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp://",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        yield local.scheduler_address


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


def endless_kernel():
    return psutil.Process(int(until(lambda: list(Path().glob("*.pid")))[0].stem))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_notebook_refuses_a_value_before_any_run(adt):
    done = adt("rerun", "draws", "--sweep", "seed", "99,1..20,-4", "--out", "out")
    assert done.status == 2
    assert "With seed=-4: seed must be a whole number of at least 1" in done.err
    assert not Path("out").exists()
    assert not list(Path().glob("*.pid")), "the check stops where long work begins"


def test_the_numbers_are_the_same_alone_in_parallel_and_under_dask(adt, unscreened, scheduler):
    mine = Path("my readings.csv")
    mine.write_text("lamps")
    sweep = ["rerun", "draws", "-p", "file", mine, "--sweep", "seed"]
    assert adt(*sweep, "1,2", "--jobs", 1, "--out", "alone").status == 0
    expected = Path("alone/results.csv").read_text()
    assert expected.splitlines()[1] == "1,draws,0.13436424411240122,lamps"

    for out, how in {"parallel": ["--jobs", 3], "dask": ["--scheduler", scheduler]}.items():
        done = adt(*sweep, "13,1,2", *how, "--out", out)
        assert (done.status, "seed=13: DeadKernelError" in done.err) == (1, True)
        assert Path(out, "results.csv").read_text() == expected

    run = Path("dask/runs/seed=1")
    read = Path(
        "".join(
            json.loads((run / "notebook.ipynb").read_bytes())["cells"][-1]["outputs"][0]["text"]
        ).strip()
    )
    assert (read.name, read.exists()) == (mine.name, False), "the worker had a copy, and removed it"
    assert json.loads((run / "run.json").read_bytes())["parameters"]["file"] == str(mine.resolve())


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_stopped_sweep_leaves_no_kernel_and_keeps_its_runs(project, adt, no_kernel, name, status):
    shutil.copytree(resources.PACKAGE, project / "analysis")
    sweep = ["rerun", "draws", "-p", "signs", str(project), "--out", "out", "--sweep", "seed"]
    with subprocess.Popen(
        [sys.executable, "-m", "analysis", *sweep, "1,99,2", "--jobs", "1"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        try:
            kernel = endless_kernel()
            caller.send_signal(getattr(signal, name))
            assert caller.wait(timeout=60) == status
        finally:
            caller.kill()
        said = caller.stderr.read()
    if name == "SIGKILL":
        until(lambda: has_ended(kernel))
    else:
        assert has_ended(kernel)
        assert said.strip().endswith("Stopped with 1 of 3 runs kept. The same command resumes.")
        assert "1,draws" in Path("out/results.csv").read_text()
    assert adt(*sweep, "1").status == 0
    assert "1,draws" in Path("out/results.csv").read_text()


@posix
def test_a_second_signal_does_not_cut_the_clearing_up_short():
    cleared = []
    with pytest.raises(SystemExit, match="143"), supervision.orderly_stop():
        try:
            signal.raise_signal(signal.SIGTERM)
        finally:
            signal.raise_signal(signal.SIGTERM)
            cleared.append(True)
    assert cleared
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_kernel_killed_before_it_starts_never_runs_a_cell(project):
    def stop():
        raise KeyboardInterrupt

    def late(kernel):
        time.sleep(3 * supervision.TICK)
        rerun.attempt(rerun.prepare("draws", {"seed": 99, "signs": str(project)}), kernel)

    before = psutil.Process().children()
    with pytest.raises(KeyboardInterrupt):
        supervision.supervise([late], print, watch=stop)
    assert (psutil.Process().children(), list(Path().glob("*.pid"))) == (before, [])


def test_workers_kill_their_kernels_when_the_caller_goes(project, scheduler):
    runs = grid.build(rerun.prepare("draws", {"signs": str(project)}), {"seed": "99,1"})
    kernels = []

    def interrupt(run):
        kernels.append(endless_kernel())
        raise KeyboardInterrupt

    with (
        pytest.raises(KeyboardInterrupt),
        cluster.connect(scheduler, provenance.fingerprint()) as run,
    ):
        run(runs.requests, interrupt, None)
    until(lambda: has_ended(kernels[0]))


def test_a_worker_with_another_installation_is_refused(scheduler, no_kernel):
    ours = provenance.fingerprint()
    with (
        pytest.raises(InputError, match=r"On the worker tcp://127.*numpy is .*, not 0\.1"),
        cluster.connect(scheduler, ours | {"numpy": "0.1"}),
    ):
        pass
    with cluster.connect(scheduler, ours) as run:
        Path("data/readings.csv").write_text("changed since the first check")
        with pytest.raises(InputError, match="the book's data is"):
            run([rerun.prepare("draws", {})], print, None)


def test_an_unreachable_scheduler_is_bad_input(adt, no_kernel, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{deaf.getsockname()[1]}", "tcp://127.0.0.1:port", ""):
            done = adt("rerun", "draws", "--sweep", "seed", 1, "--scheduler", address, "--out", "o")
            assert (done.status, "Cannot reach a Dask scheduler" in done.err) == (2, True)
    assert not os.path.lexists("o")


def test_a_missing_dask_names_the_extra(adt, no_kernel, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    done = adt("rerun", "draws", "--sweep", "seed", 1, "--scheduler", "", "--out", "out")
    assert (done.status, "adt-compendium[cluster]" in done.err) == (2, True)
