"""The paper's own formulas. They share no code with the general model, and so check it."""

import numpy as np
from scipy import special

from analysis.core.data.plans import Plan
from analysis.core.model.process import Model
from analysis.numerics.arrays import Array, Batch


def _terms(model: Model, plan: Plan) -> tuple[Array, ...]:
    """φ, μ, λ, and ΔΛ with its two derivatives in β (A1 and A2), along the last axis."""
    assert model.stress_scale is not None
    use, highest = (1 / (273.15 + s) for s in (model.stress_scale.use, model.stress_scale.highest))
    phi = (1 / (273.15 + np.repeat(plan.stresses, plan.inspections)) - use) / (highest - use)
    a, b, lam, beta = (np.asarray(getattr(model, n))[..., None] for n in model.parameter_names)
    time = plan.interval * np.arange(1, phi.size + 1)
    scales = (np.diff(time**beta * np.log(time) ** k, prepend=0) for k in range(3))
    return phi, np.exp(a + b * phi), lam, *scales


def appendix_information(model: Model, plan: Plan, rng: np.random.Generator | None = None) -> Array:
    """A3 to A12 for a time scale that runs on, with φ where they print ξ.

    They hold the increments x themselves. With `rng`, x is simulated, as in the paper's Section
    2.4, and this is the observed information. Without, x and 1/x take their expected values.
    """
    phi, mu, lam, span, first, second = _terms(model, plan)
    x, inverse = mu * span, 1 / (mu * span) + 1 / (lam * span**2)
    if rng is not None:
        drawn = rng.wald(mu * span, lam * span**2, (plan.total_units, *x.shape))
        x, inverse = drawn.mean(axis=0), (1 / drawn).mean(axis=0)
    aa, al, ab = 2 * lam * x / mu**2 - lam * span / mu, span / mu - x / mu**2, lam * first / mu
    ll, lb = 0 * x + 1 / (2 * lam**2), span * first * inverse - first / mu
    bb = (first / span) ** 2 - (1 / span + lam / mu) * second
    bb = bb + lam * inverse * (first**2 + span * second)
    rows = [
        [aa, aa * phi, al, ab],
        [aa * phi, aa * phi**2, al * phi, ab * phi],
        [al, al * phi, ll, lb],
        [ab, ab * phi, lb, bb],
    ]
    return plan.total_units * np.moveaxis(np.sum(rows, axis=-1), (0, 1), (-2, -1))


def quantile(model: Model, threshold: float, p: Batch) -> Array:
    """Equation 13: the approximate time by which a share `p` has failed in use."""
    mu, lam, z = np.exp(model.intercept), model.precision, special.ndtri(p)
    scaled = mu / (4 * lam) * (z + np.sqrt(z**2 + 4 * threshold * lam / mu**2)) ** 2
    return scaled if model.time_power is None else scaled ** (1 / model.time_power)
