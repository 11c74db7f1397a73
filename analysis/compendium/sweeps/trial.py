"""The half of `screening` that runs in the kernel. It imports nothing slow."""

import logging

from analysis.errors import InputError


class _LongWork(BaseException):
    """Passes through a notebook's own `except Exception`."""


class _StopAtProgress(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno == logging.INFO:
            raise _LongWork


def attempt(label: str, source: str) -> None:
    """Run `source` until it ends, logs progress or refuses a value."""
    log, handler = logging.getLogger("analysis"), _StopAtProgress()
    log.addHandler(handler)
    try:
        exec(source, {"__name__": "__main__"})
    except InputError as error:
        raise InputError(f"With {label}: {error}") from None
    except (_LongWork, Exception):
        return  # any other fault is for the run itself to report
    finally:
        log.removeHandler(handler)
