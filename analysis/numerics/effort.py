"""A limit on the work of a search. It counts work and not time, so all machines agree."""

import logging
import time
from dataclasses import dataclass, field

_REPORT_SECONDS = 3
_log = logging.getLogger(__name__)


class TooLargeError(Exception):
    """A search has used all the work that it was allowed."""


@dataclass
class Effort:
    """The `most` work that a search may do, and how much it has `used`."""

    most: float = float("inf")
    used: float = 0
    _reported: float = field(default_factory=time.monotonic)

    def spend(self, work: float) -> None:
        """Count work that is about to be done, and log the progress every few seconds."""
        self.used += work
        if self.used > self.most:
            raise TooLargeError
        if time.monotonic() - self._reported > _REPORT_SECONDS:
            self._reported = time.monotonic()
            _log.info("The search has used %.0f%% of its effort", 100 * self.used / self.most)
