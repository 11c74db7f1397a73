"""The two ways to say when a unit fails.

A lamp that starts at 100 and fails at 70 fails `AtReading(70)`, which is `AtDegradation(30)`.
A bare number means the first wherever there are readings, and the second where there are none.
"""

from analysis.errors import InputError


class AtReading(float):
    """A failure threshold on the readings' own scale. Only a fit or a posterior can take one.

    >>> import pandas as pd
    >>> from analysis import Readings
    >>> lamp = pd.DataFrame({"unit": "A", "time": [1, 2, 4], "value": [97, 95, 90]})
    >>> Readings(lamp, start=100).wear_to(AtReading(70))
    30.0
    """


class AtDegradation(float):
    """A failure threshold as the degradation since time 0, after any transform of the readings.

    It means the same to a fit, a model, a criterion and a requirement.

    >>> from analysis import Model
    >>> float(Model("wiener", intercept=0, precision=1).lifetime(AtDegradation(30)).mean())
    30.0
    """


def refuse_reading(threshold: object) -> None:
    """Refuse a threshold on the readings' scale, where there are no readings to give that scale."""
    if isinstance(threshold, AtReading):
        raise InputError(
            f"A model does not know where the readings start, so it cannot tell how far it is to "
            f"a reading of {threshold:g}. Give AtDegradation(readings.wear_to({threshold:g})), or "
            f"ask the fit itself, as in fit.life(AtReading({threshold:g}))."
        )
