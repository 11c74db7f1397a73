"""The law of one increment: normal, compound Poisson, gamma, inverse Gaussian or Tweedie."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from analysis.errors import InputError, within
from analysis.numerics import sampling, tweedie
from analysis.numerics.arrays import Array, Batch
from analysis.numerics.special import stirling_error

#: The Tweedie power ρ of each named process.
POWERS = {"wiener": 0.0, "gamma": 2.0, "ig": 3.0}


@dataclass(frozen=True)
class Law:
    """The Tweedie law of a `power` ρ: with mean m and dispersion φ, its variance is φ m^ρ.

    With `saddlepoint`, densities and information use that approximation (Yan et al. 2023, eq. 3),
    which is exact only at ρ = 0 and 3. Tail areas and draws are always exact.
    """

    power: Batch
    saddlepoint: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "power", within("tweedie_power", self.power))
        if not (self.normal or np.greater(self.power, 1).all()):
            raise InputError(
                f"tweedie_power must be 0 (the Wiener process) or above 1, not "
                f"{np.min(self.power):g}: no Tweedie law has a power between 0 and 1, power 1 is "
                f"discrete, and negative powers are not supported."
            )

    def _is(self, power: float) -> bool:
        return isinstance(self.power, float) and self.power == power

    @property
    def normal(self) -> bool:
        """Whether increments are normal, and so the only kind that can be negative."""
        return self._is(0)

    @property
    def corrected(self) -> bool:
        """Whether the density in use differs from the saddlepoint form."""
        return not (self.saddlepoint or self.normal or self._is(3))

    @property
    def needs_values(self) -> bool:
        """Whether the likelihood needs every increment, and not only a few sums of them."""
        return self.corrected and not self._is(2)

    def half_deviance(self, y: Batch, mean: Batch) -> Array:
        """Half the unit deviance: the fall in log density, times φ, as the mean moves from y."""
        if self.normal:
            return 0.5 * (y - mean) ** 2
        with np.errstate(all="ignore"):
            if self._is(3):
                return 0.5 * (y / mean - 1) ** 2 / y
            log_ratio = np.log(y / mean)
            if self._is(2):
                return np.expm1(log_ratio) - log_ratio
            return mean ** (2 - self.power) * tweedie.half_deviance(log_ratio, self.power)

    def correction(self, log_dispersion: Batch, log_y: Batch, order: int = 0) -> Batch:
        """Log of the density over its saddlepoint form, or a derivative of that in log φ."""
        if not self.corrected:
            return 0.0
        if self._is(2):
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

    def cdf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        """P(Y ≤ y)."""
        return self._tail(y, mean, dispersion, upper=False)

    def sf(self, y: Batch, mean: Batch, dispersion: Batch) -> Array:
        """P(Y > y), accurate where it is small."""
        return self._tail(y, mean, dispersion, upper=True)

    def _tail(self, y: Batch, mean: Batch, dispersion: Batch, upper: bool) -> Array:
        sign = -1 if upper else 1
        if self.normal:
            return special.ndtr(sign * (y - mean) / np.sqrt(dispersion))
        ratio, noise = np.maximum(y, 0) / mean, dispersion * mean ** (self.power - 2)
        if self._is(2):
            area = (special.gammaincc if upper else special.gammainc)(1 / noise, ratio / noise)
        elif self._is(3):
            with np.errstate(divide="ignore"):
                root = 1 / np.sqrt(noise * ratio)
            z = root * (ratio - 1)
            # The textbook exp(2/noise) Φ(·) overflows on quiet paths; erfcx cancels it exactly.
            mirror = 0.5 * np.exp(-0.5 * z**2) * special.erfcx(root * (ratio + 1) / np.sqrt(2))
            area = np.clip(special.ndtr(sign * z) + sign * mirror, 0, 1)
        else:
            area = tweedie.tail(ratio, noise, self.power, upper)
        return np.where(np.less(y, 0), float(upper), area)

    def dispersion_weight(self, mean: Batch, log_dispersion: Batch) -> Batch:
        """w, the Fisher information about log φ in one increment."""
        if self.needs_values:
            log_noise = log_dispersion + (self.power - 2) * np.log(mean)
            return tweedie.dispersion_weight(log_noise, self.power)
        return 0.5 - self.correction(log_dispersion, 0, 1) - self.correction(log_dispersion, 0, 2)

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
        if self.normal:
            return mean + np.sqrt(dispersion) * rng.standard_normal(shape)
        noise = dispersion * mean ** (self.power - 2)
        if self._is(2):
            return mean * noise * rng.standard_gamma(1 / noise, shape)
        if self._is(3):
            return mean * rng.wald(1, 1 / noise, shape)
        if np.all(self.power < 2):
            return mean * sampling.compound_poisson(noise, self.power, shape, rng)
        if not np.all(self.power > 2):
            raise InputError("Draw separately for Tweedie powers below, at and above 2.")
        flat = [np.broadcast_to(a, shape).ravel() for a in (noise, self.power)]
        return mean * sampling.tilted_stable(flat[0], flat[1], rng).reshape(shape)
