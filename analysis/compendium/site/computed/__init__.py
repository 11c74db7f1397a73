"""The parts of pages that are computed when the site is built.

A page asks for one with a line such as `<!-- computed: scoreboard -->`.
"""

import re
from collections.abc import Callable
from pathlib import Path

from analysis.compendium.site.computed import api, audits, contents, explorer
from analysis.errors import choice

#: Each takes the project's folder and returns MyST Markdown.
PARTS: dict[str, Callable[[Path], str]] = {
    "api": api.reference,
    "explorer": explorer.widget,
    "findings": audits.findings,
    "ledger": audits.ledger,
    "scoreboard": audits.scoreboard,
    "syllabus": contents.syllabus,
    "verdicts-by-table": audits.verdicts_by_table,
}


def fill(page: str, root: Path) -> str:
    """A page's text with each request replaced by what it asks for."""
    return re.sub(
        r"^<!-- computed: (\S+) -->$",
        lambda request: PARTS[choice("computed part", request[1], PARTS)](root),
        page,
        flags=re.MULTILINE,
    )
