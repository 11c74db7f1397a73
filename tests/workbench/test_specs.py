"""Specs as people write them, the two commands, their JSON and their reports."""

import doctest
import json
import re
import shutil
from html.parser import HTMLParser

import pytest
import yaml

import analysis
from analysis import resources
from analysis.files.demonstration_spec import DemonstrationSpec
from analysis.files.specs import PlanSpec
from analysis.files.yaml_files import read_mapping
from analysis.workbench import demonstration_review, plan_review

EXAMPLES = resources.book_dir() / "workbench" / "examples"
REFERENCE = "".join(
    (resources.book_dir() / "reference" / page).read_text(encoding="utf-8")
    for page in ("specs.md", "demonstration-spec.md")
)
SHARED = "format format_version title seed time_unit stress_unit start threshold transform model "
SHARED += "wear_to_threshold warnings notes plan schedule simulation sensitivity "
KEYS = {
    "plan": SHARED + "optimal criterion confidence life inspections precision comparison so_far "
    "compromise target_factor",
    "demonstrate": SHARED + "procedure requirement margin unknown consumer_risk producer_risk "
    "scatter_from score zero_failure "
    "margin_needed held_up_rate held_up_replicates expected operating_characteristic decision",
}


@pytest.fixture
def edited(tmp_path):
    """An example with some dotted keys changed, in a folder of its own with the files it names."""

    def write(name, changes):
        shutil.copytree(EXAMPLES, folder := tmp_path / "specs")
        spec = read_mapping(folder / f"{name}.yml")
        for key, value in changes.items():
            section, _, inner = key.rpartition(".")
            (spec.setdefault(section, {}) if section else spec)[inner] = value
        (path := folder / "mine.yml").write_text(yaml.safe_dump(spec))
        return name.partition("-")[0], path

    return write


@pytest.mark.parametrize(
    "name", ["plan", "plan-underway", "demonstrate-paper", "demonstrate-readings"]
)
def test_the_examples_give_json_whose_every_key_is_documented(adt, edited, name):
    command, path = edited(name, {"replicates": 100})
    done = adt(command, path, "--json")
    record = json.loads(done.out, parse_constant=pytest.fail)
    assert (done.status, record["format_version"]) == (0, 1)
    assert set(record) == set(KEYS[command].split())
    assert done.err.count("Warning:") == len(record["warnings"])
    for key, value in record.items():
        row = value[0] if isinstance(value, list) and value else value
        if isinstance(row, dict) and key not in ("model", "requirement", "comparison"):
            lines = " ".join(re.findall(rf"^\| `{key}` \|.*", REFERENCE, re.MULTILINE))
            assert [inner for inner in row if f"`{inner}`" not in lines] == []


def test_the_reference_lists_every_key_of_a_spec():
    keys = {*PlanSpec.keys(), *DemonstrationSpec.keys()}
    sections = {key.partition(".")[0] for key in keys if "." in key}
    assert [key for key in keys - sections if f"`{key}`" not in REFERENCE] == []


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("plan", {"critrion": "D"}, "unknown key 'critrion' at the top. Did you mean criterion"),
        ("plan", {"test.unit": 3}, "'unit' under `test`. Did you mean units"),
        ("plan", {"levels": [1, 2]}, "It belongs under `stress`"),
        ("plan", {"flors": None}, "unknown key 'flors'"),
        ("plan", {"criterion": "quantil"}, "Did you mean quantile"),
        ("plan", {"criterion": ["D", "bayesian-D"]}, "Give it alone"),
        ("plan", {"format_version": 2}, "reads version 1"),
        ("plan", {"fit": "absent.json"}, "absent.json, which is not a file"),
        ("plan", {"fit": "springs.csv"}, "is not JSON"),
        ("plan", {"fit": None}, "exactly one of: fit, model"),
        ("plan", {"test": None}, "`test` is missing. Add it, with: "),
        ("plan", {"test.units": True}, "`test.units` must be a number, not true"),
        ("plan", {"test.units": 2.5}, "`test.units` must be a whole number"),
        ("plan", {"test.units": 10**30}, "`test.units` must be at most 10,000"),
        ("plan", {"test.units": 9000, "test.inspections": 2000}, "limit of 200,000"),
        ("plan", {"test.interval": "168 h"}, "`test.interval` must be a plain number"),
        ("plan", {"test.interval": float("nan")}, "`test.interval` must be"),
        ("plan", {"test.interval": None}, "lacks `test.interval`"),
        ("plan", {"test.floors": 9}, "`test.floors` need 36 units"),
        ("plan", {"test.floors": [1, 2]}, "one for each stress level"),
        ("plan", {"quantiles": 10}, "0.1 for 10%"),
        ("plan", {"stress.unit": "K"}, "the stress in 'K', but"),
        ("plan", {"stress.levels": [70, 70, 80, 90]}, "lists 70.0 twice"),
        ("plan", {"stress.highest": 90}, "100 °C is beyond `stress.highest`"),
        ("plan", {"time_unit": "days"}, "time in 'days', but"),
        ("plan", {"threshold": -1}, "Give one above the start"),
        ("plan", {"current_plan.units": [1, 2]}, "In `current_plan`"),
        ("plan-budget", {"stress.unit": None}, "Add `stress.unit`"),
        ("plan-budget", {"stress.unit": "V"}, "Add `stress.law`"),
        ("plan-budget", {"stress.law": "power"}, "belongs to the arrhenius relationship"),
        ("plan-budget", {"stress.unit": "K", "model.activation_energy": 9}, "no sensible life"),
        ("plan-budget", {"time_unit": None}, "Add `time_unit`"),
        ("plan-budget", {"start": None}, "Add `start`"),
        ("plan-budget", {"model.rate": 1}, "`model` has both life and rate"),
        ("plan-budget", {"model.activation_energy": 43}, "must be at most 10"),
        ("plan-budget", {"test.units": 5}, "which the `budget` decides"),
        ("plan-budget", {"costs.time": 0, "budget.max_duration": None}, "`budget.max_duration`"),
        ("plan-budget", {"budget.total": 10}, "buys no test"),
        ("plan-underway", {"stress.levels": [55, 100]}, "on test at 65 °C"),
        ("demonstrate", {"requirement.reliability": 98}, "0.1 for 10%"),
        ("demonstrate", {"search.max_units": 2}, "max_units binds"),
        ("demonstrate", {"procedure": "paper"}, "which the paper's procedure lacks"),
        ("demonstrate-readings", {"test.units": 28}, "needs all 28"),
        ("demonstrate-readings", {"search.interval": 5}, "both a fixed `test` and a `search`"),
    ],
)
def test_a_bad_spec_is_refused_by_its_key(adt, edited, name, changes, message):
    done = adt(*edited(name, changes))
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_what_is_not_a_spec_or_is_past_the_limits_is_refused(adt, tmp_path):
    assert "is a saved fit" in adt("plan", EXAMPLES / "springs-fit.json").err
    for text, message in [
        ("#" * 250_001, "over the limit"),
        ("a: " + "[" * 30 + "]" * 30, "nested"),
    ]:
        (path := tmp_path / "spec.yml").write_text(text)
        done = adt("demonstrate", path)
        assert done.status == 2 and message in done.err


def test_the_saved_example_is_the_fit_to_its_readings():
    again = analysis.fit(analysis.read(EXAMPLES / "springs.csv"), "gamma", "power", use_stress=40)
    saved = analysis.read_fit(EXAMPLES / "springs-fit.json")
    assert saved.covariance == pytest.approx(again.covariance, rel=1e-4)
    assert saved.model.slope == pytest.approx(again.model.slope)


@pytest.mark.parametrize("module", [plan_review, demonstration_review])
def test_the_examples_in_the_docstrings(module):
    failed, tried = doctest.testmod(module)
    assert tried and not failed


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


@pytest.mark.parametrize("name", ["plan-budget", "demonstrate-readings"])
def test_a_report_has_its_tables_and_shows_a_users_text_as_typed(adt, edited, tmp_path, name):
    odd = '=<blink>"$\\x{$" *a* `b`'
    changes = {"title": f"Lot {odd}", "time_unit": odd, "replicates": 100}
    command, path = edited(name, changes)
    done = adt(command, path, "--report", folder := tmp_path / "report")
    assert done.status == 0 and "gave warnings" not in done.err, done.err
    page = Page(folder / "report.html")
    assert f"Lot {odd}" in page.text and f"Lot {odd}" in done.out
    assert "blink" not in page.tags and page.tags.count("img") == 2 + ("readings" in name)
    tables = {file.stem: file.read_text(encoding="utf-8-sig") for file in folder.glob("*.csv")}
    assert {"schedule", "simulation", "sensitivity", "assumptions"} <= set(tables)
    assert not any(re.search(r'(^|,)"?=', text, re.MULTILINE) for text in tables.values())
    recorded = (folder / "run.json").read_text()
    assert "mine.yml" in recorded and ("seals.csv" in recorded) == (command == "demonstrate")
