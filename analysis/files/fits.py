"""Saved fits on disk."""

import json
import os
from pathlib import Path

from analysis.errors import InputError
from analysis.files.text import decode
from analysis.fitting.saved import SavedFit

MOST_BYTES = 1_000_000_000  # a saved fit lists every unit, at about 200 bytes each


def read_fit(path: str | os.PathLike[str]) -> SavedFit:
    """Read what `adt fit --json` printed: the model, its covariance, the threshold and the rest.

    >>> import json, pathlib, tempfile
    >>> from analysis import AtReading, Model, Plan, fit, simulate
    >>> readings = simulate(Model("gamma", intercept=0, precision=2), Plan([0], 20, [30]), seed=2)
    >>> record = fit(readings).summary(AtReading(50)).to_dict()
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "fit.json")
    ...     _ = path.write_text(json.dumps(record))
    ...     saved = read_fit(path)
    >>> saved.model.process, saved.threshold, saved.n_units
    ('gamma', 50.0, 20)
    """
    path = Path(path)
    try:
        if not path.is_file():
            raise InputError(
                f"There is no file {path}. Save one with: adt fit FILE --json > {path}"
            )
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path} is over {MOST_BYTES:,} bytes, too large for a saved fit.")
        record = json.loads(decode(path.read_bytes(), path))
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(
            f"{path} is not JSON ({error}). Save it afresh with: adt fit FILE --json > fit.json"
        ) from None
    return SavedFit.from_dict(record, str(path))
