"""Word of long work."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
_SECONDS = 2
_log = logging.getLogger(__name__)


def reported(items: Iterable[Item], work: str) -> Iterator[Item]:
    """The items, with a line in the log whenever the `work` on them has been silent for a while."""
    last = time.monotonic()
    for done, item in enumerate(items):
        if time.monotonic() - last > _SECONDS:
            last = time.monotonic()
            _log.info("%s: %d so far", work, done)
        yield item
