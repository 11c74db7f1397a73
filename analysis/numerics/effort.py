"""A limit on the work of a search. It counts work and not time, so all machines agree."""

from dataclasses import dataclass, field

from analysis.numerics.progress import Ticker


class TooLargeError(Exception):
    """A search has used all the work that it was allowed."""


@dataclass
class Effort:
    """The `most` work that a search may do, and how much it has `used`."""

    most: float = float("inf")
    used: float = 0
    _ticker: Ticker = field(default_factory=Ticker)

    def spend(self, work: float) -> None:
        """Count work that is about to be done, and log the progress every few seconds."""
        self.used += work
        if self.used > self.most:
            raise TooLargeError
        self._ticker.tick(f"The search has used {self.used / self.most:.0%} of its effort")
