"""The prose and tables of a fit's report. Whatever came from the user's file is escaped here."""

import numpy as np
import pandas as pd

from analysis.compendium import report_pages
from analysis.compendium.pages import literal, say, table
from analysis.core.model.catalogue import named
from analysis.core.model.stress import RELATIONSHIPS
from analysis.fitting.ranking import CLOSE_AIC, leaders, left_out
from analysis.fitting.summary import Summary
from analysis.methods.checks.doubts import chance
from analysis.reports.numbers import COLUMN, PROSE, figure
from analysis.reports.wording import listing

UNITS_SHOWN = 12
_ENDS = {"estimate": "Estimate", "se": "Standard error", "lower": "Lower", "upper": "Upper"}
_PARAMETERS = {
    "intercept": "Intercept, $a$",
    "slope": "Slope, $b$",
    "precision": r"Precision, $\lambda$",
    "time_power": r"Time power, $\beta$",
    "tweedie_power": r"Tweedie power, $\rho$",
    "variance_power": "Variance power, $q$",
    "slope_2": "Slope of the second stress",
    "slope_3": "Slope of the third stress",
    "curvature": "Curvature, $c$",
    "rate_sd": r"Scatter of the log rates, $\sigma_u$",
    "error_sd": r"Measurement error, $\sigma_e$",
    "start": "Start, on the model's scale",
    "start_sd": r"Scatter of the starts, $\sigma_0$",
    "activation_energy": "Activation energy (eV)",
    "activation_energy_of_life": r"The same for life, divided by $\beta$",
    "stress_exponent": "Exponent of stress",
    "stress_exponent_of_life": r"The same for life, divided by $\beta$",
    "stress_coefficient": "Log rate per unit of stress",
    "stress_coefficient_of_life": r"The same for life, divided by $\beta$",
}


_PARAMETERS |= {
    f"{name}_{number}": f"{_PARAMETERS[name]}, {ordinal} stress"
    for name in _PARAMETERS
    if name.startswith(("activation", "stress"))
    for number, ordinal in ((2, "second"), (3, "third"))
}
_TERMS = {
    "slope_2": "Each further stress adds its own term to the log rate.",
    "curvature": r"The mean path is bent from $z = \mu\Lambda$ to $(e^{cz} - 1)/c$.",
    "rate_sd": r"Each unit's log rate has its own normal shift, of scatter $\sigma_u$.",
    "start_sd": r"Units start with a scatter of $\sigma_0$.",
    "error_sd": r"Each reading has an error of standard deviation $\sigma_e$.",
}


def _figure(value: float) -> str:
    """Four digits, with commas where they help."""
    if not np.isfinite(value):
        return "infinity" if value > 0 else "unknown"
    return figure(value, style=PROSE if value >= 1000 else COLUMN)


def answer(summary: Summary) -> None:
    """The first life with its interval, then the warnings, then the table of lives."""
    unit = f"in the unit of “{literal(summary.fit.readings.labels['time'])}”"
    if summary.threshold is not None:
        life, name = summary.life.iloc[0], summary.lives.index[0]
        ends = (
            "and no interval can be given"
            if np.isnan(life["lower"])
            else f"with a {100 * summary.confidence:g}% interval from **{_figure(life['lower'])}** "
            f"to **{_figure(life['upper'])}**"
        )
        say(
            f"The {name} {summary.where} is **{_figure(life['estimate'])}**, {ends}. That is the "
            f"time, {unit}, by which {100 * summary.life.index[0]:g}% of units reach "
            f"{summary.threshold:g}."
        )
    report_pages.warnings(summary, otherwise="None of the checks on the model gave a warning.")
    report_pages.notes(summary)
    if summary.threshold is not None:
        table(
            summary.lives.drop(columns="se").rename(columns=_ENDS).rename(str.capitalize),
            f"Life {summary.where}, with {summary.method}.",
            formats=_figure,
            name="life",
            saved=summary.lives.rename_axis("life"),
        )
    if not summary.reliability.empty:
        table(
            summary.reliability.iloc[4:-4:8].rename(columns=_ENDS | {"time": "Time"}),
            "The share of units still working at five times.",
            formats=dict.fromkeys(("Estimate", "Lower", "Upper"), ".3f") | {"Time": _figure},
            name="reliability",
            saved=summary.reliability,
        )


def paths_caption(summary: Summary) -> str:
    """What the figure of the paths shows, and what to look for."""
    model = summary.fit.model
    moved = ", moved to a common start," if model.start is None else ""
    apart = (
        ""
        if model.rate_sd or model.start_sd
        else ", and no unit should pull steadily away from the rest"
    )
    labels, frame = summary.fit.readings.labels, summary.fit.readings.frame
    if model.other_scales:
        names = [literal(labels[column]) for column, _ in model._stresses.values()]
        apart += f". Each title gives {listing(names)}"
    if "bound" in frame and frame["bound"].any():
        apart += ". A triangle is a bound, and points to the true value"
    return (
        f"The readings{moved} over the fitted model. About {100 * summary.confidence:g}% of them "
        f"should lie in the band{apart}."
    )


def ranking(summary: Summary) -> None:
    """The candidates by AIC, and the reason for each that is not ranked."""
    every = summary.ranking
    names = {"process": "Process", "time_scale": "Time scale", "variance_power": "Variance power"}
    names |= {"loglik": "Log-likelihood", "aic": "AIC", "delta_aic": "Above the best"}
    formats = {"Log-likelihood": ".2f", "AIC": ".2f", "Above the best": ".1f"}
    if "life" in every:
        names["life"] = summary.lives.index[0]
    shown, fitted = leaders(every), every["loglik"].count()
    which = "The models" if len(shown) == fitted else f"{len(shown)} of the {fitted} models"
    table(
        shown.filter(list(names)).rename(columns=names),
        f"{which} fitted, best first. The readings hardly separate those within {CLOSE_AIC} of "
        "the best AIC, and speak strongly against those more than 10 above it.",
        formats=formats | ({names["life"]: _life} if "life" in every else {}),
        name="ranking",
        saved=every,
    )
    lines = [f"- **{status}** ({which}). {literal(why)}" for status, which, why in left_out(every)]
    if lines:
        say("\n".join(lines))


def _life(value: float) -> str:
    return "–" if pd.isna(value) else _figure(value)


def parameters(summary: Summary) -> None:
    """The chosen model as a formula, and its parameters."""
    model = summary.fit.model
    clock = r"\Delta t" if model.time_power is None else r"\Delta(t^\beta)"
    rate = r"$\mu = e^a$"
    if scale := model.stress_scale:
        relationship = RELATIONSHIPS[scale.law].label
        rate = (
            rf"$\mu = e^{{a + bs}}$ and $s$ is the stress, standardised by the {relationship} "
            f"relationship to run from 0 at {scale.use:g}{summary.stress_unit} to 1 at "
            f"{scale.highest:g}{summary.stress_unit}"
        )
    power = model.rate_power
    scatter = "" if power == 0 else rf"\mu^{{{power:.3g}}}\,"
    noise = "no variance" if model.process == "path" else rf"variance ${scatter}{clock}/\lambda$"
    terms = [text for name, text in _TERMS.items() if getattr(model, name) is not None]
    of = "the logarithm of the readings" if summary.fit.readings.transform else "the readings"
    say(
        f"The results use the **{named(model.process).label} process on the "
        f"{summary.fit.time_scale} time scale**. Degradation is the "
        f"{'fall' if summary.fit.readings.falling else 'rise'} in {of}. Over an interval it has mean "
        rf"$\mu\,{clock}$ and {noise}, where {' '.join([f'{rate}.', *terms])}"
    )
    table(
        summary.parameters.rename(index=_PARAMETERS, columns=_ENDS),
        f"The parameters, with {100 * summary.confidence:g}% intervals.",
        name="parameters",
        saved=summary.parameters.rename_axis("parameter"),
    )


def hindsight(summary: Summary, crossed: bool) -> None:
    """How well the early readings foresaw the late ones, and whether any failure can be checked."""
    fit = summary.fit
    if (found := fit._prediction) is None:
        text = (
            "The first check could not be made. It needs enough readings, times and stresses to "
            "fit the model in the first two-thirds of the test, and later readings of those units."
        )
    else:
        verdict = (
            "Chance does not explain that miss"
            if "prediction" in summary.warnings
            else "That miss is no cause for a warning"
        )
        text = (
            f"Fitted to the readings up to time {found.cut:g}, the model predicts the later "
            f"degradation. The units then degraded {found.ratio:.2f} times as much as predicted. "
            f"{verdict} ({chance(found.p)})."
        )
    if summary.threshold is not None and fit.converged and not crossed:
        text += (
            " No unit reached the threshold on test, and the model expects none to have."
            if fit._crossings(summary.threshold)
            else " The second needs repeated, exact readings from the start, under one stress."
        )
    say(text)


def remaining_life(summary: Summary) -> None:
    """The working units that have least left. The saved table has every unit."""
    if (left := summary.remaining_life).empty:
        say(
            "This needs a threshold."
            if summary.threshold is None
            else "The test used up its units."
        )
        return
    names = {"unit": "Unit", "last_time": "Last read at", "last_value": "Last value"}
    names |= _ENDS | {"estimate": "Median time left"}
    shown = left.sort_values(["failed", "estimate"], kind="stable").head(UNITS_SHOWN)
    say(
        f"Of {len(left):,} units, {left['failed'].sum():,} have reached the threshold. The others' "
        f"times are counted from the last reading, as if each then went on {summary.where}. A "
        f"unit has a {100 * summary.confidence:g}% chance of failing between its lower and upper time."
    )
    table(
        shown.drop(columns="failed").astype({"unit": str}).rename(columns=names),
        f"Remaining life of {len(shown)} units, starting with the working ones that have least left.",
        formats=dict.fromkeys(("Median time left", "Lower", "Upper"), _life),
        name="remaining-life",
        saved=left,
        markup=False,
    )
