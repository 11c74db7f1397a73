"""`adt list` and `adt rerun`."""

import hashlib
import json
import pickle
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pandas as pd
import psutil
import pytest

from analysis import resources
from analysis.compendium.running import rerun, run_folder
from analysis.errors import InputError

LABEL = '<script>alert("$x$")</script> \\ *é*'


def add_notebook(project, body):
    source = f'# %% tags=["parameters"]\nseed: int = 1  # seed\n\n# %%\n{body}\n'
    (project / "book" / "other.py").write_text(source)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def run(project):
    """A finished run, made without a kernel."""
    request = rerun.prepare("demo/lamps", {})
    return rerun.Run(request, request.notebook, {"old": "a\n1\n"}, None, "", {}, "", 0.0)


def test_list_names_only_notebooks_with_parameters(project, adt):
    (project / "book" / "plain.py").write_text("# %%\n1\n")
    assert adt("list").out == "demo/lamps  Lamps on test\n"
    assert "totals: list[int] = [10, 20]\n      inspections in all" in adt("list", "demo/lamps").out
    refused = adt("list", "plain")
    assert (refused.status, "has no parameters" in refused.err) == (2, True)


def test_a_rerun_leaves_its_report_tables_and_record(project, adt):
    Path("mine.yml").write_text("units: 5\nseed: 9\nshifts: {1: -1e-3}\n")
    settings = ["-p", "units", 7, "-p", "totals", "-1,100", "-p", "label", LABEL]
    done = adt("rerun", "demo/lamps", "-f", "mine.yml", *settings, "--out", "my {run}")
    out = project / "my {run}"
    assert done.status == 0
    assert "Notebook cell 5 of 8\n  step 3 of 12\nNotebook cell 6 of 8" in done.err
    assert set(contents(out)) == {"report.html", "notebook.ipynb", "shares.csv", "run.json"}
    assert all(b"step 3 of 12" not in content for content in contents(out).values())

    assert (out / "shares.csv").read_text() == f"total,$n/3$\n-1,{-1 / 3}\n100,{100 / 3}\n"

    record = json.loads((out / "run.json").read_bytes())
    assert (record["status"], record["seed"], record["format_version"]) == ("ok", 9, 1)
    assert record["parameters"]["label"] == LABEL
    assert record["versions"]["pandas"] == pd.__version__
    assert record["input_sha256"] == {
        name: hashlib.sha256(Path(name).read_bytes()).hexdigest()
        for name in ("book/demo/lamps.py", "data/readings.csv", "mine.yml")
    }

    page, _, scripts = (out / "report.html").read_text(encoding="utf-8").partition("</main>")
    assert "<strong>7</strong> of &lt;script&gt;alert(&quot;$x$&quot;)" in page
    assert "{1: -0.001}" in page
    assert "Ay and Be (2015)" in page
    assert 'alt="A falling line"' in page
    assert "As in the paper" not in page
    assert "<script" not in page
    assert len(scripts) > 1e6, "MathJax is inside the report"
    assert not re.findall(r'(?:src|href)="(?!data:)', page)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("demo/lamp", "Did you mean demo/lamps?"),
        ("demo/lamps -p unit 3", "Did you mean units?"),
        ("demo/lamps -p units 2.5", "units must be a whole number, not '2.5'"),
        ("demo/lamps -p units 2 -p units 3", "units is given twice"),
        ("demo/lamps -p units", "requires 2 arguments"),
        ("demo/lamps -f absent.yml", "Cannot read absent.yml"),
        ("demo/lamps --out _toc.yml/run", "is not a folder"),
        ("demo/lamps --out book/run", "the book's own files"),
        ("demo/lamps --out .", "is not empty"),
    ],
)
def test_bad_input_is_refused_before_any_work(project, adt, no_kernel, arguments, message):
    done = adt("rerun", "--out", "out", *arguments.split())
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert not Path("out").exists()


def test_a_value_that_the_notebook_refuses_leaves_nothing(project, adt):
    add_notebook(project, "from analysis.errors import whole\nwhole('seed', seed, 0)")
    done = adt("rerun", "other", "-p", "seed", "-1", "--out", "deep/out")
    assert done.status == 2
    assert done.err.endswith("Error: seed must be a whole number of at least 0, not -1.\n")
    assert not Path("deep").exists()


def test_a_failed_notebook_is_kept(project, adt):
    add_notebook(project, "import warnings\nwarnings.warn('careful')\n1 / 0")
    done = adt("rerun", "other", "--out", "out")
    files = contents(Path("out"))
    record = json.loads(files["run.json"])
    assert (done.status, record["status"]) == (1, "failed")
    assert set(files) == {"notebook.ipynb", "run.json"}
    assert b"ZeroDivisionError" in files["notebook.ipynb"]
    assert "careful" in done.err
    assert "careful" in record["warnings"][0]


def test_an_earlier_run_is_kept_unless_forced(run, adt, no_kernel):
    run_folder.write(run, Path("out"))
    before = contents(Path("out"))
    done = adt("rerun", "demo/lamps", "--out", "out")
    assert (done.status, "--force" in done.err) == (2, True)
    assert contents(Path("out")) == before


def test_force_replaces_only_the_earlier_runs_own_files(run):
    out = Path("out")
    run_folder.write(run, out)
    (out / "mine.csv").write_text("mine")
    run.tables.clear()
    run.tables["new"] = "σ\n2\n"
    run_folder.write(run, out, force=True)
    after = contents(out)
    assert {name for name in after if name.endswith(".csv")} == {"mine.csv", "new.csv"}
    assert after["new.csv"] == "σ\n2\n".encode("utf-8-sig")

    run.tables["mine"] = "b\n3\n"
    with pytest.raises(InputError, match="not written by a rerun"):
        run_folder.write(run, out, force=True)
    assert contents(out) == after


@pytest.mark.parametrize("name", ["run.json", "report.html"])
def test_force_spares_someone_elses_file_of_the_same_name(project, adt, no_kernel, name):
    Path(name).write_text('{"files": ["_toc.yml"]}')
    done = adt("rerun", "demo/lamps", "--out", ".", "--force")
    assert (done.status, "not written by a rerun" in done.err) == (2, True)


def test_a_run_can_be_sent_to_another_process(run):
    assert pickle.loads(pickle.dumps(run)) == run


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
def test_the_kernel_uses_the_callers_package_and_ends_on_ctrl_c(project):
    shutil.copytree(resources.PACKAGE, project / "analysis")
    add_notebook(
        project,
        "import analysis, logging, time\n"
        "logging.getLogger('analysis').info('from %s', analysis.__file__)\n"
        "time.sleep(100)",
    )
    with subprocess.Popen(
        [sys.executable, "-m", "analysis", "rerun", "other", "--out", "out"],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as caller:
        said = next(line for line in caller.stderr if line.startswith("  from "))
        kernels = psutil.Process(caller.pid).children(recursive=True)
        caller.send_signal(signal.SIGINT)
        assert caller.wait(timeout=30) == 130
        assert caller.stderr.read().strip() == ""
    assert str(project / "analysis") in said
    assert kernels
    assert not any(kernel.is_running() for kernel in kernels)
    assert not Path("out").exists()
