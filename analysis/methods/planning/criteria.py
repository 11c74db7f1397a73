"""What makes one plan better than another."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, get_args

import numpy as np

from analysis.core.inference.information import Design, identifying_information
from analysis.core.model.process import Model
from analysis.core.model.thresholds import refuse_reading
from analysis.errors import InputError, choice, number
from analysis.numerics.arrays import Array, Batch
from analysis.numerics.matrices import invert, log_determinant

CriterionName = Literal["D", "A", "mttf", "quantile"]
CRITERIA: tuple[CriterionName, ...] = get_args(CriterionName)
_ABOUT_LIFE = ("mttf", "quantile")
_STEP = 1e-4  # of a finite difference in a variance


def scatters(model: Model) -> list[str]:
    """The parameters that may be next to nothing, as others can scatter the readings instead."""
    names = ["rate_sd", "error_sd", "start_sd"]
    if model.error_sd is not None or model.start_sd is not None:
        names.append("precision")
    return [name for name in model.parameter_names if name in names]


@np.errstate(invalid="ignore")
def life_gradient(model: Model, threshold: float, lives: Callable[[Model, Batch], Array]) -> Array:
    """The derivatives of `lives(model, threshold)` in the parameters, along a new last axis.

    Units fail at one reading, so a later estimate of the start leaves less of the `threshold`.
    """
    if not model.terms:
        return model.gradient(lambda moved: lives(moved, threshold))

    def of(moved: Model) -> Array:
        gain = 0.0 if moved.start is None or model.start is None else moved.start - model.start
        return lives(moved, threshold - gain)

    # A life is smooth in each variance, even at zero, but a slight one moves it by less than its
    # rounding error. So each variance takes a step that adds a set amount to the scatter of lives.
    life, sizes = of(model), {"start": threshold, "curvature": 1 / threshold}
    added: dict[str, Batch] = {"rate_sd": 1.0, "error_sd": threshold**2, "start_sd": threshold**2}
    added["precision"] = threshold * model.rate() ** (1 - model.rate_power)
    columns = []
    for name in model.parameter_names:
        if name not in added:
            columns.append(model.gradient(of, [name], sizes)[..., 0])
            continue
        value, power = getattr(model, name), -1 if name == "precision" else 2
        variance = value**power
        step = _STEP * variance + _STEP**2 * added[name]
        moved = of(model.with_values({name: (variance + step) ** (1 / power)}))
        columns.append((moved - life) / step * power * variance / value)
    return np.stack(np.broadcast_arrays(*columns), axis=-1)


@dataclass(frozen=True)
class Criterion:
    """A measure of what a test will tell, from its expected information.

    Parameters
    ----------
    name : "D" is the determinant of the information, and larger is better. The others are
        asymptotic variances: "A" their sum over the parameters, "mttf" that of the estimated mean
        life in use, and "quantile" that of the estimated time by which a share `p` fails in use.
        Under the general model, A leaves out the scatters: one that is near 0 would swamp the sum.
    threshold : the degradation at which a unit fails, for the two criteria about life.
    approximate : use the Birnbaum–Saunders distribution of life in place of the exact one.
    parameters : a function that gives a model's parameters in another form, such as σ for the
        precision. It rescales D, and for A it can change which plan is best.

    >>> from analysis import AtDegradation, Plan
    >>> model = Model("gamma", intercept=0, slope=1, precision=4)
    >>> few, many = (Plan([0.2, 1], units, inspections=[4, 2]) for units in (5, 10))
    >>> mean_life = Criterion("mttf", threshold=AtDegradation(30))
    >>> round(float(mean_life.efficiency(model, few, reference=many)), 6)
    0.5
    """

    name: CriterionName
    _: KW_ONLY
    threshold: float | None = None
    p: float = 0.1
    approximate: bool = False
    parameters: Callable[[Model], Sequence[Batch]] | None = None

    def __post_init__(self) -> None:
        if choice("criterion", self.name, CRITERIA) in _ABOUT_LIFE:
            if self.threshold is None:
                raise InputError(f"The {self.name} criterion needs the failure threshold.")
            refuse_reading(self.threshold)
            number("threshold", self.threshold, 0)
            number("The share failed, p,", self.p, 0, 1)

    def _lives(self, model: Model, threshold: Batch) -> Array:
        life = model.lifetime(threshold, approximate=self.approximate)
        return np.array([life.mean() if self.name == "mttf" else life.quantile(self.p)])

    def target(self, model: Model) -> Array:
        """The quantities that the test is meant to estimate, along the first axis."""
        values: Sequence[Batch]
        if self.name in _ABOUT_LIFE:
            assert self.threshold is not None
            values = list(self._lives(model, self.threshold))
        elif self.parameters is None:
            values = [getattr(model, name) for name in model.parameter_names]
        else:
            values = self.parameters(model)
        return np.array([np.broadcast_to(value, model.shape) for value in values])

    def jacobian(self, model: Model) -> Array:
        """The derivatives of the `target` (rows) in the parameters (columns), for each model."""
        if self.name in _ABOUT_LIFE:
            assert self.threshold is not None
            slopes = life_gradient(model, self.threshold, self._lives)
            if model.terms and not model.shape and not np.isfinite(slopes).all():
                raise InputError(
                    f"This model's {self.name} life is zero or infinite, as too many units start "
                    f"past the threshold or level off short of it. Plan for another share p, a "
                    f"nearer threshold or the D criterion."
                )
        elif self.parameters is None and model.terms:
            names = np.array(model.parameter_names)
            return np.eye(names.size)[(self.name == "D") | ~np.isin(names, scatters(model))]
        else:
            slopes = model.gradient(self.target)
        return np.moveaxis(slopes, 0, -2)

    def log_loss(self, model: Model) -> Callable[[Array], Array]:
        """A function from information matrices to −log D, or the log variance; ∞ if singular.

        With J the derivatives of the `target` in the parameters, the delta method gives its
        covariance as J I⁻¹ Jᵀ. The loss is the log of that matrix's determinant or of its trace.
        It is convex in the information. The work that depends on the model alone is done once.
        """
        jacobian = self.jacobian(model)
        if self.name == "D" and jacobian.shape[-2] != jacobian.shape[-1]:
            raise InputError(
                f"For the D criterion, `parameters` must give {jacobian.shape[-1]} values, one for "
                f"each of {', '.join(model.parameter_names)}."
            )
        weights = jacobian.mT @ jacobian

        def loss(matrices: Array) -> Array:
            if self.name == "D":
                value = 2 * np.linalg.slogdet(jacobian)[1] - log_determinant(matrices)
            else:
                value = np.log(np.einsum("...ij,...ij->...", invert(matrices)[0], weights))
            return np.where(np.isnan(value), np.inf, value)

        return loss

    def value(self, model: Model, plan: Design) -> Batch:
        """The determinant or the variance for a plan, for one model or a batch."""
        loss = self.log_loss(model)(identifying_information(model, plan))
        return np.exp(-loss if self.name == "D" else loss)[()]

    def efficiency(self, model: Model, plan: Design, reference: Design) -> Batch:
        """The ratio of two plans' values, which is below 1 if `plan` is worse than `reference`.

        For a variance, it is the share of its units that `reference` needs to match `plan`. For D
        it is the plain ratio of determinants, as in the papers; that share is its k-th root, for k
        parameters.
        """
        loss = self.log_loss(model)
        losses = [loss(identifying_information(model, p)) for p in (reference, plan)]
        return np.exp(losses[0] - losses[1])[()]


def criterion_list(criterion: Criterion | Sequence[Criterion]) -> list[Criterion]:
    """One criterion or several, as a list."""
    criteria = [criterion] if isinstance(criterion, Criterion | str) else list(criterion)
    if not criteria or not all(isinstance(c, Criterion) for c in criteria):
        raise InputError("Give a Criterion, such as Criterion('D'), or a list of them.")
    return criteria
