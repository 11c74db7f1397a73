"""The prose and tables of a fit's report. Whatever came from the user's file is escaped here."""

import numpy as np
import pandas as pd

from analysis.compendium import report_pages
from analysis.compendium.pages import literal, say, table
from analysis.core.model.catalogue import named
from analysis.core.model.process import PARAMETERS
from analysis.core.model.stress import RELATIONSHIPS
from analysis.fitting.general import GeneralFit
from analysis.fitting.ranking import CLOSE_AIC, leaders, left_out
from analysis.fitting.summary import Summary
from analysis.methods.checks.doubts import chance
from analysis.plots.fits import MOST_PANELS, MOST_PATHS, has_successive_residuals, histories
from analysis.reports.numbers import COLUMN, PROSE, counted, figure
from analysis.reports.wording import listing
from analysis.workbench import fit_basis
from analysis.workbench.dimensions import time_in_header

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


def _time_unit(summary: Summary) -> str:
    return literal(time_in_header(str(summary.fit.readings.labels["time"])))


def answer(summary: Summary) -> None:
    """`lives`, `basis` and `reliability`, for a page that shows them in one place."""
    lives(summary)
    basis(summary)
    reliability(summary)


def lives(summary: Summary) -> None:
    """The first life with its interval, then the warnings, then the table of lives."""
    if summary.threshold is None:
        say("**No threshold was given, so this report has a model and no life.**")
    else:
        say(_first_life(summary))
    report_pages.warnings(summary, otherwise="None of the checks on the model gave a warning.")
    if summary.threshold is not None:
        table(
            summary.lives.drop(columns="se").rename(columns=_ENDS).rename(str.capitalize),
            f"Life {literal(summary.where)}, in {_time_unit(summary)}, with {summary.method}.",
            formats=_figure,
            name="life",
            saved=summary.lives.rename_axis("life"),
        )


def _first_life(summary: Summary) -> str:
    life, share = summary.life.iloc[0], f"{100 * summary.life.index[0]:g}%"
    name, unit = f"The {summary.lives.index[0]} {literal(summary.where)}", _time_unit(summary)
    interval, lower = f"{100 * summary.confidence:g}% interval", _figure(life["lower"])
    if np.isnan(life["lower"]):
        ends = "No interval can be given"
    elif np.isinf(life["lower"]):
        ends = f"So is the lower end of its {interval}"
    elif np.isinf(life["upper"]):
        ends = f"Its {interval} starts at {lower} {unit}, and has no upper end"
    else:
        ends = f"Its {interval} runs from {lower} to {_figure(life['upper'])} {unit}"
    if np.isinf(life["estimate"]):
        return (
            f"**{name} is infinite: by the estimates, fewer than {share} of units ever reach "
            f"{summary.threshold:g}. {ends}.**"
        )
    return (
        f"**{name} is {_figure(life['estimate'])} {unit}. {ends}.** That is the time by which "
        f"{share} of units reach {summary.threshold:g}."
    )


def basis(summary: Summary) -> None:
    """What the answer rests on: the test, the model and the extrapolation, and then the notes."""
    rows = fit_basis.rows(summary)
    table(pd.DataFrame({"Item": list(rows), "Basis": list(rows.values())}), markup=False)
    if summary.notes:
        say("\n".join(f"- {literal(note)}" for note in summary.notes))


def reliability(summary: Summary) -> None:
    """A few points of the reliability curve. The saved table has them all."""
    if not summary.reliability.empty:
        table(
            summary.reliability.iloc[4:-4:8].rename(columns=_ENDS | {"time": "Time"}),
            f"The share of units still working, by time in {_time_unit(summary)}.",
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
    sizes = [len(units) for units in histories(summary.fit.readings).values()]
    if len(sizes) > MOST_PANELS:
        apart += (
            f". Only the {MOST_PANELS} commonest of {len(sizes):,} histories of stress are drawn"
        )
    if max(sizes) > MOST_PATHS and not summary.fit.readings._destructive:
        apart += f". A panel shows at most {MOST_PATHS} units"
    return (
        f"The readings{moved} over the fitted model. About {100 * summary.confidence:g}% of them "
        f"should lie in the band{apart}."
    )


def stress_caption(summary: Summary) -> str:
    """The same for the figure of the rates."""
    fit = summary.fit
    text = (
        "The degradation rate at each stress, and the fitted acceleration relationship with its "
        "interval. Life in use rests on where the line meets the use stress, so the pooled rates "
        "should lie on the line"
    )
    if not isinstance(fit, GeneralFit):
        return f"{text}."
    text += (
        f", within their {100 * summary.confidence:g}% bars. Each rate is the likeliest for its "
        "own readings, with the shape of the path held; the band has the doubt in that shape too. "
        "A rate that the readings cannot place is left out."
    )
    if fit.readings._destructive:
        text += " A unit that was read once has no rate of its own."
    if fit.model.other_scales:
        text += " In each panel, the fit has brought the other stresses to their use values."
    return text


def residuals_caption(summary: Summary) -> str:
    """The same for the figure of the residuals."""
    model, what = summary.fit.model, "reading" if summary.fit.readings._destructive else "increment"
    text = (
        f"A residual places one {what} within its fitted distribution, on the scale of a standard "
        "normal variable."
    )
    if not has_successive_residuals(summary):
        return (
            f"{text} Left: the points should follow the line. Elsewhere they should lie about zero "
            "with an even scatter. Readings at time 0, and bounds, have no residual."
        )
    units = "units differ more than the model allows"
    if model.rate_sd is not None:
        units = "their rates are not log-normal"
    slope = "is the mark of measurement error" if model.error_sd is None else "or up is a misfit"
    return (
        f"{text} Top left: the points should follow the line. Top right: there should be no trend "
        f"and no funnel. Bottom left: about 95% of units should lie in the grey band, or else "
        f"{units}. Bottom right: a cloud that slopes down {slope}."
    )


def ranking(summary: Summary) -> None:
    """The candidates by AIC, and the reason for each that is not ranked."""
    every = summary.ranking
    names = {"process": "Process", "time_scale": "Time scale", "variance_power": "Variance power"}
    names |= {
        "terms": "Terms",
        "loglik": "Log-likelihood",
        "aic": "AIC",
        "delta_aic": "Above the best",
    }
    formats = {"Log-likelihood": ".2f", "AIC": ".2f", "Above the best": ".1f"}
    if "life" in every:
        names["life"] = summary.lives.index[0]
    shown, fitted = leaders(every), every["loglik"].count()
    if "terms" in shown:
        shown["terms"] = shown["terms"].map(_terms_in_words).replace("", "none")
        del formats[names.pop("loglik")]  # for want of room. The saved table has it
    which = "The models" if len(shown) == fitted else f"{len(shown)} of the {fitted} models"
    caption = (
        f"{which} fitted, best first. The readings hardly separate those within {CLOSE_AIC} of "
        "the best AIC, and speak strongly against those more than 10 above it."
    )
    table(
        shown.filter(list(names)).rename(columns=names),
        caption if fitted > 1 else "Only one model was fitted.",
        formats=formats | ({names["life"]: _life} if "life" in every else {}),
        name="ranking",
        saved=every,
    )
    reasons = left_out(
        every.assign(terms=every["terms"].map(_terms_in_words).str.replace(",", " +"))
    )
    lines = [f"- **{status}** ({which}). {literal(why)}" for status, which, why in reasons]
    if lines:
        say("\n".join(lines))


def _terms_in_words(names: str) -> str:
    terms = (PARAMETERS[name].term or name for name in names.split() if name in PARAMETERS)
    return ", ".join(term.removeprefix("a ").removeprefix("an ") for term in terms)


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
    kind = "model" if model.process == "path" else "process"
    say(
        f"The results use the **{named(model.process).label} {kind} on the "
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
            "No check was made of how well the early readings predict the late ones. That needs "
            "enough readings, times and stresses to fit the model in the first two-thirds of the "
            "test, and later readings of those units."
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
            else " Failures on test are not set against the fitted life. That needs repeated, exact "
            "readings from the start, under one stress."
        )
    say(text)


def remaining_life(summary: Summary) -> None:
    """The working units that have least left. The saved table has every unit."""
    if (left := summary.remaining_life).empty:
        say(
            "Remaining life needs a threshold."
            if summary.threshold is None
            else "The test destroyed its units, so none has any life left."
        )
        return
    names = {"unit": "Unit", "last_time": "Last read at", "last_value": "Last value"}
    names |= _ENDS | {"estimate": "Median time left"}
    shown = left.sort_values(["failed", "estimate"], kind="stable").head(UNITS_SHOWN)
    failed = left["failed"].sum()
    say(
        f"Of {counted(len(left), 'unit')}, {f'{failed:,}' if failed else 'none'} reached the "
        f"threshold on test. Remaining times are in {_time_unit(summary)} from the last reading, "
        f"as if each then went on {literal(summary.where)}. A unit has a "
        f"{100 * summary.confidence:g}% chance of failing between its lower and upper time."
    )
    table(
        shown.drop(columns="failed").astype({"unit": str}).rename(columns=names),
        f"Remaining life of {len(shown)} units, starting with the working ones that have least left.",
        formats=dict.fromkeys(("Median time left", "Lower", "Upper"), _life),
        name="remaining-life",
        saved=left,
        markup=False,
    )
