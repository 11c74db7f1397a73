"""The distribution of one increment: normal, compound Poisson, gamma, inverse Gaussian or Tweedie.

All are of one family, in which an increment y of mean m and dispersion φ has the log density

    −d(y, m) / φ  −  ½ log(2π φ y^ρ)  +  R(y, φ).

Here d is half the unit deviance, the only part that holds the mean. Leaving out R gives the
saddlepoint approximation. R is zero for the normal and the inverse Gaussian distributions.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.errors import InputError, within
from analysis.numerics import sampling, tweedie
from analysis.numerics.arrays import Array, Batch
from analysis.numerics.special import stirling_error

NORMAL, GAMMA, INVERSE_GAUSSIAN = 0.0, 2.0, 3.0
#: The Tweedie power ρ of each process that has a closed form.
POWERS = {"wiener": NORMAL, "gamma": GAMMA, "ig": INVERSE_GAUSSIAN}


@dataclass(frozen=True)
class Law:
    """The Tweedie distribution of a `power` ρ: with mean m and dispersion φ, its variance is φ m^ρ.

    With `saddlepoint`, densities and information use that approximation (Yan et al. 2023, eq. 3).
    Tail areas and draws are always exact.
    """

    power: Batch
    saddlepoint: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "power", within("tweedie_power", self.power))
        if not (self.normal or np.greater(self.power, 1).all()):
            raise InputError(
                f"tweedie_power must be 0 (the Wiener process) or above 1, not "
                f"{np.min(self.power):g}: no Tweedie distribution has a power between 0 and 1, "
                f"power 1 is discrete, and negative powers are not supported."
            )

    def _is(self, power: float) -> bool:
        return isinstance(self.power, float) and self.power == power

    @property
    def normal(self) -> bool:
        """Whether increments are normal, and so the only kind that can be negative."""
        return self._is(NORMAL)

    @property
    def gamma(self) -> bool:
        """Whether increments have the gamma distribution."""
        return self._is(GAMMA)

    @property
    def allows_zero(self) -> bool:
        """Whether an increment can be exactly zero."""
        return bool(np.all(self.power < GAMMA))

    @property
    def corrected(self) -> bool:
        """Whether the density in use differs from the saddlepoint form."""
        return not (self.saddlepoint or self.normal or self._is(INVERSE_GAUSSIAN))

    @property
    def needs_values(self) -> bool:
        """Whether the likelihood needs every increment, and not only a few sums of them."""
        return self.corrected and not self.gamma

    def half_deviance(self, y: Batch, mean: Batch) -> Array:
        """d(y, m): the fall in log density, times φ, as the mean moves away from y."""
        y = np.asarray(y)
        if self.normal:
            return 0.5 * (y - mean) ** 2
        with np.errstate(all="ignore"):
            if self._is(INVERSE_GAUSSIAN):
                return 0.5 * (y / mean - 1) ** 2 / y
            log_ratio = np.log(y / mean)
            if self.gamma:
                return np.expm1(log_ratio) - log_ratio
            return tweedie.half_deviance(log_ratio, self.power) * mean ** (2 - self.power)

    def correction(self, log_dispersion: Batch, log_y: Batch, order: int = 0) -> Batch:
        """R(y, φ), or its derivative of this `order` in log φ."""
        if not self.corrected:
            return 0.0
        if self.gamma:  # R is minus the error of Stirling's formula at the shape, 1/φ
            return -((-1) ** order) * stirling_error(np.exp(-log_dispersion), order)
        return tweedie.correction(log_dispersion + (self.power - 2) * log_y, self.power, order)

    def logpdf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        """Log density; at y = 0 with 1 < ρ < 2, the log of the probability of exactly zero."""
        y, log_dispersion = np.asarray(y, dtype=float), np.log(dispersion)
        fall = self.half_deviance(y, mean) / dispersion
        if self.normal:
            return -0.5 * (np.log(2 * np.pi) + log_dispersion) - fall
        log_y = np.log(np.where(y > 0, y, mean))
        peak = -0.5 * (np.log(2 * np.pi) + log_dispersion + self.power * log_y)
        peak = peak + self.correction(log_dispersion, log_y)
        return np.where(y < 0, -np.inf, np.where(y > 0, peak, 0) - fall)

    def dispersion_weight(self, mean: Batch, log_dispersion: Batch) -> Batch:
        """w, the Fisher information about log φ in one increment. It is ½ where R is zero."""
        if self.needs_values:
            log_noise = log_dispersion + (self.power - 2) * np.log(mean)
            return tweedie.dispersion_weight(log_noise, self.power)
        return 0.5 - self.correction(log_dispersion, 0, 1) - self.correction(log_dispersion, 0, 2)

    def cdf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        """P(Y ≤ y)."""
        return self._tail(y, mean, dispersion, upper=False)

    def sf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        """P(Y > y), accurate where it is small."""
        return self._tail(y, mean, dispersion, upper=True)

    def _noise(self, mean: Batch, dispersion: Batch) -> Batch:
        """The variance over the squared mean. Y/m has mean 1 and this dispersion."""
        return dispersion * mean ** (self.power - 2)

    def _tail(self, y: Batch, mean: Batch, dispersion: Batch, upper: bool) -> Array:
        if self.normal:
            z = (y - mean) / np.sqrt(dispersion)
            return special.ndtr(-z if upper else z)
        ratio, noise = np.maximum(y, 0) / mean, self._noise(mean, dispersion)
        if self.gamma:
            incomplete_gamma = special.gammaincc if upper else special.gammainc
            area = incomplete_gamma(1 / noise, ratio / noise)
        elif self._is(INVERSE_GAUSSIAN):
            area = tweedie.inverse_gaussian_tail(ratio, noise, upper)
        else:
            area = tweedie.tail(ratio, noise, self.power, upper)
        return np.where(np.less(y, 0), 1.0 if upper else 0.0, area)

    def sample(
        self,
        mean: Batch,
        dispersion: Batch,
        rng: np.random.Generator,
        shape: tuple[int, ...] | None = None,
    ) -> Array:
        """Exact draws, of the given `shape` or else the shape of the arguments."""
        if shape is None:
            shape = np.broadcast_shapes(np.shape(mean), np.shape(dispersion), np.shape(self.power))
        return self._draw(mean, dispersion, rng, shape)

    def _draw(
        self, mean: Batch, dispersion: Batch, rng: np.random.Generator, shape: tuple[int, ...]
    ) -> Array:
        if self.normal:
            return mean + np.sqrt(dispersion) * rng.standard_normal(shape)
        noise = self._noise(mean, dispersion)
        if self.gamma:
            return mean * noise * rng.standard_gamma(1 / noise, shape)
        if self._is(INVERSE_GAUSSIAN):
            return mean * rng.wald(1, 1 / noise, shape)
        if np.all(self.power < GAMMA):
            return mean * sampling.compound_poisson(noise, self.power, shape, rng)
        if not np.all(self.power > GAMMA):
            raise InputError("Draw separately for Tweedie powers below, at and above 2.")
        noise, power = (np.broadcast_to(each, shape).ravel() for each in (noise, self.power))
        return mean * sampling.tilted_stable(noise, power, rng).reshape(shape)
