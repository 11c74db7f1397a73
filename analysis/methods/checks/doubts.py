"""A reason to distrust a fit, and how several are put into words that agree with one another."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

_EITHER_WAY = (
    "Another fault here has the opposite effect, so the true life may lie on either side of the "
    "interval."
)


class Doubt(NamedTuple):
    """What was `seen`, its `effect` on the answer, and the `advice`. Each is whole sentences.

    `lean` says whether the fault by itself makes the answer too hopeful or too cautious.
    """

    seen: str
    effect: str = ""
    advice: str = ""
    lean: Literal["hopeful", "cautious"] | None = None


def chance(p: float) -> str:
    """A p-value for a sentence."""
    return "p < 0.0001" if p < 1e-4 else f"p = {p:.1g}"


def in_words(doubts: Mapping[str, Doubt]) -> dict[str, str]:
    """Each kind's text. It claims no effect that another undoes, or on intervals that are absent."""
    opposed = {"hopeful", "cautious"} <= {doubt.lean for doubt in doubts.values()}
    texts = {}
    for kind, (seen, effect, advice, lean) in doubts.items():
        if "not_converged" in doubts:
            effect = ""
        elif opposed and lean:
            effect = _EITHER_WAY
        texts[kind] = " ".join(part for part in (seen, effect, advice) if part)
    return texts
