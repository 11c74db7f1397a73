"""What a sweep keeps, reuses and refuses. A stand-in takes the kernels' place."""

import errno
import json
import os
import sys
from pathlib import Path

import pytest

from analysis.compendium.running import provenance, rerun, run_folder
from analysis.compendium.running.execution import Failure
from analysis.compendium.sweeps import folder, grid, screening

SOURCE = """# %% tags=["parameters"]
seed: int = 1  # seed
scale: float = 2  # scale
label: str = "a"  # label
file: Path | None = None  # readings
"""


@pytest.fixture
def sweep(project, adt, monkeypatch):
    """Runs a sweep into `out`. The result's `ran` lists the seeds that were really run."""
    Path("book/draws.py").write_text(SOURCE)

    def run(arguments, *, failing=(), during=lambda seed: None):
        ran = []

        def attempt(request, kernel):
            seed = request.values["seed"]
            during(seed)
            ran.append(seed)
            failure = Failure("ValueError", "no luck") if seed in failing else None
            tables = {"draws": f"x\n{seed * request.values['scale']:g}\n"}
            warnings = "careful" if seed == 13 else ""
            return rerun.Run(request, request.notebook, tables, failure, warnings, {}, "", 0.0)

        monkeypatch.setattr(rerun, "attempt", attempt)
        monkeypatch.setattr(screening, "screen", lambda *_: None)
        done = adt("rerun", "draws", "--jobs", 1, "--out", "out", *arguments.split())
        done.ran = ran
        return done

    return run


def results():
    return Path("out/results.csv").read_text(encoding="utf-8-sig").split()


def manifest():
    return json.loads(Path("out/sweep.json").read_bytes())


def everything():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def test_a_grid_is_gathered_in_order_and_described(sweep):
    Path("mine.yml").write_text("label: b\nseed: 99\n")
    done = sweep("-f mine.yml --sweep scale 1,0.5 --sweep seed 13,2")
    assert done.status == 0
    assert done.out.split() == [str(Path("out/results.csv")), str(Path("out/sweep.json"))]
    assert "2 of 4 runs gave warnings:\n  scale=1, seed=13: careful" in done.err
    rows = ["1,13,draws,13", "1,2,draws,2", "0.5,13,draws,6.5", "0.5,2,draws,1"]
    assert results() == ["scale,seed,table,x", *rows]
    found = manifest()
    assert (found["format"], found["format_version"]) == ("adt-sweep", 1)
    assert found["settings"] == {"label": "b", "file": None}
    assert found["runs"][2] == {
        "values": {"scale": 0.5, "seed": 13},
        "status": "ok",
        "folder": "runs/scale=0.5,seed=13",
        "error": None,
        "warnings": ["careful"],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--sweep sead 1,2", "Did you mean seed?"),
        ("--sweep seed 1,2,x", "seed must be a whole number"),
        ("--sweep file _toc.yml,absent.csv", "must be a readable file"),
        ("--sweep seed 1 --sweep seed 2", "given twice"),
        ("--sweep seed 1,2 -p seed 3", "both -p and --sweep"),
        ("--sweep seed 1..101 --sweep scale 1..100", "10,100 runs"),
        ("--sweep seed 1,2 --jobs 0", "--jobs"),
        ("--sweep seed 1,2 --out .", "is not empty"),
        ("--sweep seed 1,2 --out book/out", "own files"),
        ("--scheduler tcp://127.0.0.1:0", "Add --sweep"),
    ],
)
def test_bad_input_is_refused_before_any_run(sweep, arguments, message):
    done = sweep(arguments)
    assert (done.status, done.ran, Path("out").exists()) == (2, [], False)
    assert message in done.err


def test_only_a_failed_run_is_tried_again(sweep):
    done = sweep("--sweep seed 1..3", failing=[2])
    assert (done.status, "seed=2: ValueError: no luck" in done.err) == (1, True)
    assert results()[1:] == ["1,draws,2", "3,draws,6"]
    assert [run["status"] for run in manifest()["runs"]] == ["ok", "failed", "ok"]
    done = sweep("--sweep seed 1..3")
    assert (done.status, done.ran, len(results())) == (0, [2], 4)
    assert sorted(path.name for path in Path("out/runs").iterdir()) == [
        "seed=1",
        "seed=2",
        "seed=3",
    ]


def test_a_changed_grid_reuses_finished_runs(sweep):
    sweep("--sweep seed 1,2")
    assert sweep("--sweep seed 1..3 --force").ran == [3]
    assert sweep("--sweep seed 2").ran == []
    assert results()[1:] == ["2,draws,4"]
    assert sweep("--sweep scale 2.0,5 --sweep seed 1,4").ran == [4, 1, 4]
    assert results()[1:] == ["2,1,draws,2", "2,4,draws,8", "5,1,draws,5", "5,4,draws,20"]


@pytest.mark.parametrize(
    ("arguments", "edited", "message"),
    [
        ("--sweep seed 1,2 -p scale 3", "unrelated.txt", "scale is 3, not 2"),
        ("--sweep scale 2,3", "unrelated.txt", "seed is no longer swept"),
        ("--sweep seed 1,3", "book/draws.py", "the notebook's source is"),
        ("--sweep seed 1,3", "data/readings.csv", "the book's data is"),
        ("--sweep seed 1,2", "mine.csv", "mine.csv have changed"),
    ],
)
def test_a_different_sweep_is_refused_by_name_unless_forced(sweep, arguments, edited, message):
    Path("mine.csv").write_text("1\n")
    sweep("--sweep seed 1,2 -p file mine.csv")
    Path("out/runs/seed=1/notes.txt").write_text("mine")
    with Path(edited).open("a") as file:
        file.write("# more\n")
    before = everything()
    done = sweep(f"{arguments} -p file mine.csv")
    assert (done.status, message in done.err, everything()) == (2, True, before)
    done = sweep(f"{arguments} -p file mine.csv --force")
    assert (done.status, len(done.ran), len(results())) == (0, 2, 3)
    assert Path("out/runs/seed=1/notes.txt").read_text() == "mine"


def gain_a_parameter():
    Path("book/draws.py").write_text(SOURCE.replace("scale:", "shift: int = 0  # added\nscale:"))


def test_a_finished_sweep_opens_under_later_code_and_is_not_relabelled(sweep):
    sweep("--sweep seed 1..3")
    before = everything()
    gain_a_parameter()
    assert sweep("--sweep seed 2 -p shift 0").status == 0
    assert results()[1:] == ["2,draws,4"]
    done = sweep("--sweep seed 1..3")
    assert (done.status, done.ran, everything()) == (0, [], before)
    assert "Another version made them" in done.err
    assert sweep("--sweep seed 1..3 --reports").status == 0
    assert "<code>shift" not in Path("out/runs/seed=1/report.html").read_text(encoding="utf-8")
    assert sweep("--sweep seed 1..3 --force").ran == [1, 2, 3]
    assert manifest()["settings"]["shift"] == 0


@pytest.mark.parametrize("arguments", ["1,2 -p shift 1", "1,2 --sweep shift 0", "1..3", "1,2,4"])
def test_runs_of_two_versions_are_never_mixed(sweep, arguments):
    sweep("--sweep seed 1..3", failing=[3])
    before = everything()
    gain_a_parameter()
    done = sweep(f"--sweep seed {arguments}")
    assert (done.status, done.ran, everything()) == (2, [], before)
    assert "the notebook's source is" in done.err


def test_a_file_that_left_the_grid_is_still_watched(sweep):
    for name in ("a.csv", "b.csv"):
        Path(name).write_text("1")
    sweep("--sweep file a.csv,b.csv")
    sweep("--sweep file a.csv")
    Path("b.csv").write_text("2")
    assert "b.csv have changed" in sweep("--sweep file a.csv,b.csv").err


def test_an_edit_during_the_sweep_stops_it(sweep):
    done = sweep(
        "--sweep seed 1..3", during=lambda seed: seed == 2 and Path("data/new.csv").touch()
    )
    assert (done.status, "the book's data changed while it ran" in done.err) == (2, True)
    assert results()[1:] == ["1,draws,2"]


def test_a_run_cut_off_while_saving_or_damaged_later_is_redone(sweep, monkeypatch):
    write = run_folder.write

    def full_disk(run, *arguments, **options):
        write(run, *arguments, **options)
        if run.request.values["seed"] == 3:
            raise OSError("No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(run_folder, "write", full_disk)
        assert sweep("--sweep seed 1..3").status == 1
    assert not Path("out/runs/seed=3").exists()
    Path("out/runs/seed=1/draws.csv").unlink()
    Path("out/.sweep-left/run").mkdir(parents=True)
    assert sweep("--sweep seed 1..3").ran == [1, 3]
    assert not Path("out/.sweep-left").exists()


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("results.csv", "1"),
        ("runs", ""),
        ("sweep.json", "[]"),
        ("sweep.json", '{"format": "adt-sweep", "format_version": 1}'),
    ],
)
def test_force_spares_files_that_are_not_a_sweeps(sweep, name, text):
    Path("out").mkdir()
    Path("out", name).write_text(text)
    done = sweep("--sweep seed 1 --force")
    assert (done.status, everything()) == (2, {Path("out", name): text.encode()})


def test_a_manifest_of_another_version_is_refused(sweep):
    Path("out").mkdir()
    Path("out/sweep.json").write_text('{"format": "adt-sweep", "format_version": 2}')
    assert "format_version is 1, not 2" in sweep("--sweep seed 1").err


def test_two_sweeps_cannot_share_a_folder(sweep):
    first = folder.Folder(Path("out"), grid.build(rerun.prepare("draws", {}), {"seed": "1"}))
    with first.opened():
        done = sweep("--sweep seed 1")
    assert (done.status, "Another sweep is running" in done.err) == (2, True)


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOSYS, errno.EINVAL])
def test_a_disk_that_cannot_lock_or_sync_still_takes_one_sweep_at_a_time(sweep, monkeypatch, code):
    def refusing(code):
        def refuse(*_):
            raise OSError(code, os.strerror(code))

        return refuse

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refusing(code))
    monkeypatch.setattr(os, "fsync", refusing(errno.EOPNOTSUPP))
    first = folder.Folder(Path("out"), grid.build(rerun.prepare("draws", {}), {"seed": "1"}))
    with first.opened():
        done = sweep("--sweep seed 1")
    assert (done.status, "Another sweep is running" in done.err) == (2, True)
    assert sweep("--sweep seed 1").ran == [1]


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems allow no such name.")
def test_names_that_are_not_utf8_are_kept_and_resumed(sweep):
    odd = os.fsdecode(b"caf\xe9.csv")
    for name in (odd, f"data/{odd}", "b.csv"):
        Path(name).write_text("1")
    assert sweep(f"--sweep file {odd},b.csv --reports").ran == [1, 1]
    assert manifest()["swept"]["file"][0] == str(Path(odd).resolve())
    done = sweep(f"--sweep file {odd},b.csv")
    assert (done.status, done.ran) == (0, [])


def test_awkward_values_get_folders_of_their_own(sweep):
    assert sweep(f"--sweep label ../x,a/b,a:b,é.,{'y' * 300}").status == 0
    places = {Path("out", run["folder"]) for run in manifest()["runs"]}
    assert (len(places), places) == (5, set(Path("out/runs").iterdir()))


def test_reports_can_be_added_without_running_again(sweep):
    sweep("--sweep seed 1,13")
    assert not list(Path("out").rglob("*.html"))
    assert sweep("--sweep seed 1,13 --reports").ran == []
    report = Path("out/runs/seed=13/report.html")
    assert "careful" in report.read_text(encoding="utf-8")
    report.unlink()
    assert sweep("--sweep seed 1,13").ran == []
    sweep("--sweep seed 2 -p scale 1 --force")
    assert [path.name for path in Path("out/runs").iterdir()] == ["seed=2"]


def test_the_fingerprint_ignores_line_endings_and_hidden_files(project):
    Path("data/readings.csv").write_bytes(b"1\n2\n")
    before = provenance.fingerprint()
    Path("data/readings.csv").write_bytes(b"1\r\n2\r\n")
    Path("data/.DS_Store").touch()
    assert provenance.fingerprint() == before
