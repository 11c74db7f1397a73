"""One sweep at a time in a folder, also on a disk that has no locks."""

from contextlib import AbstractContextManager
from pathlib import Path

import filelock

from analysis.errors import InputError

LOCK = ".sweep.lock"
MARKER = f"{LOCK}.held"


def held(folder: Path) -> AbstractContextManager[object]:
    """Hold `folder` until the end of a `with` block, or refuse if another sweep holds it."""
    busy = f"Another sweep is running in {folder}. Wait for it, or give --out a new folder."
    try:
        return filelock.FileLock(folder / LOCK).acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(busy) from None
    except (OSError, NotImplementedError):
        pass  # Some network disks refuse locks. There, the mere presence of a file serves as one.
    try:
        return filelock.SoftFileLock(folder / MARKER).acquire(blocking=False)
    except filelock.Timeout:
        raise InputError(f"{busy} If that sweep was killed, delete {folder / MARKER}.") from None
