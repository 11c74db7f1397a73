"""The Tweedie density by its series in mpmath, as a reference for tests and benchmarks."""

import mpmath as mp


def series_logpdf(y, mean, dispersion, power):
    """The textbook series, summed with enough digits to survive its cancellation."""
    with mp.workdps(400 if power > 2 else 50):
        y, mean, phi, p = map(mp.mpf, (y, mean, dispersion, power))
        a = (2 - p) / (1 - p)
        z = abs(p - 1) ** a * y**-a / (phi ** (1 - a) * abs(2 - p))
        peak = int(y ** (2 - p) / (phi * abs(2 - p)))
        terms = range(1, 6 * peak + 300)
        if p < 2:
            total = mp.fsum(z**j * mp.rgamma(j + 1) * mp.rgamma(-j * a) for j in terms)
        else:
            total = mp.fsum(
                (-z) ** j * mp.gamma(1 + a * j) * mp.rgamma(j + 1) * mp.sinpi(-j * a) for j in terms
            )
            total /= mp.pi
        tilt = (y * mean ** (1 - p) / (1 - p) - mean ** (2 - p) / (2 - p)) / phi
        return float(mp.log(total / y) + tilt)
