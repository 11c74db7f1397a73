"""Word of long work, in the log."""

import logging
import time
from collections.abc import Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
SECONDS = 2.0
_log = logging.getLogger(__name__)


class Ticker:
    """Logs what is being done, but only once it has been silent for a few seconds."""

    def __init__(self) -> None:
        self._last = time.monotonic()

    def tick(self, message: str) -> None:
        """Log the message if it is time."""
        if time.monotonic() - self._last > SECONDS:
            self._last = time.monotonic()
            _log.info(message)


def reported(items: Iterable[Item], work: str) -> Iterator[Item]:
    """The items, with a count in the log whenever the `work` on them has been silent for a while."""
    ticker = Ticker()
    for done, item in enumerate(items):
        ticker.tick(f"{work}: {done} so far")
        yield item
