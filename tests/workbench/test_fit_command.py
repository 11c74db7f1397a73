"""`adt fit`, its saved form and its report."""

import json
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest

import analysis
from analysis import InputError, resources
from analysis.compendium.running import rerun
from analysis.files.yaml_files import read_mapping

EXAMPLES = resources.book_dir() / "workbench" / "examples"
SPRINGS = EXAMPLES / "springs.csv"
QUICK = ["fit", SPRINGS, "--use-stress", 40, "--process", "gamma", "--time-scale", "power"]


def saved(adt, *arguments):
    done = adt(*arguments, "--json")
    assert done.status == 0, done.err
    return json.loads(done.out, parse_constant=pytest.fail)


def test_the_json_keeps_its_contract_and_reads_back(adt, tmp_path):
    record = saved(adt, *QUICK, "--threshold", 15, "--quantile", 0.01, "--quantile", 0.1)
    found = analysis.fit(analysis.read(SPRINGS), "gamma", "power", use_stress=40)
    expected = {"process": "gamma", "time_scale": "power", "n_units": 18, "n_increments": 180}
    expected |= {"loglik": found.loglik, "aic": found.aic, "warnings": []}
    assert {key: record[key] for key in expected} == expected
    assert record["life"][1] == pytest.approx({"p": 0.1} | found.life(15)._asdict())
    energy = record["parameters"]["activation_energy"]
    assert energy["lower"] < 0.35 < energy["upper"]  # the value that the example was drawn with
    assert len(record["remaining_life"]) == 18

    path = tmp_path / "fit.json"
    path.write_text(json.dumps(record), encoding="utf-16")  # as PowerShell's > writes it
    back = analysis.read_fit(path)
    assert (back.model, back.threshold, back.shares) == (found.model, 15, (0.01, 0.1))
    assert back.parameter_names == found.parameter_names
    np.testing.assert_array_equal(back.covariance, found.covariance)
    assert back.model.lifetime(back.wear).quantile(0.1) == pytest.approx(
        record["life"][1]["estimate"]
    )

    for change, message in [
        ({"format_version": 2}, "format version 2"),
        ({"format_version": "1"}, "format_version must be a number, not '1'"),
        ({"format": "adt-run"}, "not a saved fit"),
        ({"model": record["model"] | {"precision": -1}}, "precision must be"),
        ({"model": record["model"] | {"time_power": None}}, "does not match"),
        ({"readings": {}}, "lacks the entry"),
    ]:
        path.write_text(json.dumps(record | change), encoding="utf-8")
        with pytest.raises(InputError, match=message):
            analysis.read_fit(path)
    for other, message in [(SPRINGS, "not JSON"), (tmp_path / "none.json", "no file")]:
        with pytest.raises(InputError, match=message):
            analysis.read_fit(other)


def test_text_by_default_with_warnings_apart(adt):
    done = adt("fit", SPRINGS, "--use-stress", 40, "--threshold", 99)
    assert done.status == 0
    for words in ("'Force lost (%)'", "Fit: gamma process, power", "(eV)", "Life at 40 °C", "S16"):
        assert words in done.out
    assert "far extrapolation in time" in done.err


def test_no_threshold_gives_parameters_and_says_what_is_missing(adt):
    record = saved(adt, *QUICK)
    assert (record["life"], record["mean_life"]) == ([], None)
    assert "--threshold" in record["notes"][-1]


def test_the_bootstrap_is_recorded_and_near_the_default(adt):
    default, boot = (
        saved(adt, *QUICK, "--threshold", 15, *more) for more in ([], ["--bootstrap", 399])
    )
    assert boot["intervals"] == {
        "method": "bootstrap",
        "confidence": 0.95,
        "replicates": 399,
        "seed": 0,
    }
    assert boot["life"] != default["life"]
    assert boot["life"][0] == pytest.approx(default["life"][0], rel=0.15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["fit", SPRINGS], "--use-stress"),
        ([*QUICK, "--threshold", -1], "never reach"),
        ([*QUICK, "--quantile", 10], "0.1 for the 10% life"),
        ([*QUICK, "--confidence", 95], "0.95 for 95%"),
        ([*QUICK, "--bootstrap", 5], "at least 19"),
        ([*QUICK, "--bootstrap", 99, "--intervals", "delta"], "two methods"),
        ([*QUICK, "--threshold", 15, "--use-stress", -272], "check the use stress"),
        ([*QUICK, "--report", SPRINGS], "Give --report"),
    ],
)
def test_bad_options_exit_2_with_a_remedy(adt, arguments, message):
    done = adt(*arguments)
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_a_fit_imports_nothing_heavy():
    code = (
        "import sys, analysis\n"
        f"analysis.fit(analysis.read({str(SPRINGS)!r}), 'gamma', use_stress=40).summary(15)\n"
        "import analysis.cli\n"
        "print([name for name in ('scipy.stats', 'matplotlib', 'IPython') if name in sys.modules])"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def test_the_example_settings_suit_the_notebook(monkeypatch):
    monkeypatch.chdir(EXAMPLES)
    assert (
        rerun.prepare("workbench/fit", read_mapping(EXAMPLES / "fit.yml")).given["threshold"] == 15
    )


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)

    def handle_data(self, data):
        self.text += data


def test_a_report_keeps_the_users_text_as_text(adt, tmp_path):
    header, name = '<i>"It\'s"</i> $x^$ \\ 力', "=1+1 <u>$a$</u>"
    frame = pd.read_csv(SPRINGS, skiprows=5).rename(columns={"Hours": "Hours $\\frac$"})
    frame.loc[frame.index[-1], "Force lost (%)"] += 30  # so that a warning names the unit
    frame = frame.rename(columns={"Force lost (%)": header}).replace(
        {"Spring": {"S18": name, "S13": f"@{name}"}}
    )
    file, out = tmp_path / "my 'springs'.csv", tmp_path / "a report"
    frame.to_csv(file, index=False)
    options = [
        "fit",
        file,
        *QUICK[2:],
        "--threshold",
        15,
        "--value-column",
        header,
        "--report",
        out,
    ]
    record = saved(adt, *options, "--time-column", "Hours $\\frac$")

    page = Page((out / "report.html").read_text(encoding="utf-8"))
    assert page.tags.count("img") == 5
    assert not {"i", "u"} & set(page.tags)
    for text in (header, f"@{name}", *record["warnings"]):
        assert text in page.text
    assert f"unit '{name}'" in " ".join(record["warnings"])
    assert pd.read_csv(out / "remaining-life.csv")["unit"].iloc[-1] == f"'{name}"
    assert pd.read_csv(out / "life.csv")["lower"][0] == pytest.approx(record["life"][0]["lower"])
    run = json.loads((out / "run.json").read_text(encoding="utf-8"))
    assert (run["warnings"], str(file) in run["input_sha256"]) == ([], True)
    assert "add --force" in adt(*options).err
