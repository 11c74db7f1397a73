"""Every name, argument, member, flag, key and notebook parameter of the release is still there."""

import json

import pytest

import analysis
from analysis import resources
from analysis.compendium import notebooks
from analysis.compendium.running import parameters
from tests.release import interface, uses


def released(part):
    return json.loads((uses.STORED / f"{part}.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize(("path", "old"), released("names").items(), ids=list(released("names")))
def test_a_released_name_can_be_imported_and_used_as_before(path, old):
    assert interface.lost(old, interface.describe(interface.imported(path))) == []


def test_a_star_import_gives_every_released_name():
    scope = {}
    exec("from analysis import *", scope)
    public = {path.partition(":")[2] for path in released("names") if path.startswith("analysis:")}
    names = {name for name in public if name.split(".")[0] not in ("plots", "resources")}
    assert len(names) == 27
    assert names <= set(scope) & set(dir(analysis))


def test_results_keep_their_members_and_columns():
    results = uses.results()
    faults = {
        path: interface.lost(old, interface.describe(eval(path, results)))
        for path, old in released("results").items()
    }
    assert {path: lost for path, lost in faults.items() if lost} == {}


def assert_only_gains_options(old, new):
    for name, was in old.items():
        assert name in new
        assert was.get("default") == new[name].get("default") or was["required"], name
        assert (was.get("words"), was.get("repeats") or new[name].get("repeats")) == (
            new[name].get("words"),
            new[name].get("repeats"),
        ), name
    for name, now in new.items():
        section = name.rpartition(".")[0]
        if now["required"] and (not section or section in old):
            assert old.get(name, {}).get("required"), f"{name} is now required"


@pytest.mark.parametrize("command", released("commands"))
def test_a_command_takes_its_released_flags(command):
    assert_only_gains_options(released("commands")[command], interface.commands()[command])


@pytest.mark.parametrize("kind", released("specs"))
def test_a_spec_takes_its_released_keys(kind):
    assert_only_gains_options(released("specs")[kind], interface.spec_keys(interface.SPECS[kind]))


@pytest.mark.parametrize(("name", "old"), released("notebooks").items())
def test_a_notebook_keeps_its_name_its_parameters_and_their_defaults(name, old):
    source = notebooks.sources(resources.book_dir())[name]
    declared = parameters.declared(notebooks.read(source))
    assert {key: declared[key].default for key in old} == old
    parameters.check_all(declared, old)


def test_the_audit_keeps_its_keys_and_exits_0(adt):
    done = adt("audit", "hu2015", "--json")
    assert done.status == 0
    assert all(set(released("audit")["keys"]) <= set(row) for row in json.loads(done.out))


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["--version"], 0),
        (["list"], 0),
        (["list", "hu2015/simulation"], 0),
        (["fit", "no-such-file.csv"], 2),
        (["fit", "--no-such-flag"], 2),
        (["plan", uses.SPECS / "demonstrate.yml"], 2),
        (["demonstrate", uses.SPECS / "plan.yml"], 2),
        (["audit", "no-such-paper"], 2),
        (["rerun", "hu2015/simulation", "-p", "units", "many", "--out", "unused"], 2),
    ],
)
def test_exit_statuses(adt, arguments, status):
    assert adt(*arguments).status == status


def test_a_failed_check_exits_1(adt, monkeypatch):
    from analysis.files import bundled

    recorded = bundled.recorded
    monkeypatch.setattr(
        bundled, "recorded", lambda paper: recorded(paper).assign(verdict="differs")
    )
    assert adt("audit", "hu2015").status == 1


def as_released(readings, process="auto", *, seed=0): ...
def with_an_option(readings, process="auto", time_scale=None, *, seed=0, jobs=1): ...
def renamed(data, process="auto", *, seed=0): ...
def reordered(readings, time_scale=None, process="auto", *, seed=0): ...
def keyword_only(readings, *, process="auto", seed=0): ...
def other_default(readings, process="auto", *, seed=1): ...
def needs_more(readings, process="auto", *, seed=0, jobs): ...


@pytest.mark.parametrize("change", [renamed, reordered, keyword_only, other_default, needs_more])
def test_the_comparison_sees_a_break_and_allows_an_addition(change):
    old = interface.describe(as_released)
    assert interface.lost(old, interface.describe(change))
    assert not interface.lost(old, interface.describe(with_an_option))


def test_the_comparison_sees_a_lost_member(monkeypatch):
    monkeypatch.delattr(analysis.Plan, "duration")
    now = interface.describe(analysis.Plan)
    assert interface.lost(released("names")["analysis:Plan"], now) == ["has no member duration"]
