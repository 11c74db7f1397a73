"""Citations as plain text, for reports and notebooks that have no bibliography."""

from collections.abc import Mapping
from pathlib import Path


def read(book: Path) -> dict[str, tuple[str, str]]:
    """The authors and the year of each of the book's references."""
    from pybtex.database import parse_file  # not at the top: most notebooks never need it
    from pybtex.richtext import Text

    found, bibliography = {}, book / "references.bib"
    for key, entry in parse_file(bibliography).entries.items() if bibliography.exists() else ():
        people = entry.persons.get("author", [])
        names = [str(Text.from_latex(" ".join(person.last_names))) for person in people]
        authors = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        found[key] = (authors or key, entry.fields.get("year", ""))
    return found


def cite(role: str, keys: str, known: Mapping[str, tuple[str, str]]) -> str:
    """The text of a role such as `cite:t`, for keys that are parted by commas."""
    cited = [known.get(key.strip(), (key, "")) for key in keys.split(",")]
    if role.startswith("cite:t"):
        return ", ".join(f"{authors} ({year})" for authors, year in cited)
    return f"({'; '.join(f'{authors}, {year}' for authors, year in cited)})"
