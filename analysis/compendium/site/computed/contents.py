"""What the table of contents and the pages say about themselves."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from analysis.compendium import notebooks
from analysis.compendium.site.computed.markup import pipe_table

_TIME_LINE = re.compile(
    r"^\*Time: (\d+) minutes\.\sAssumes:\s(.+?)\.?\*$", re.MULTILINE | re.DOTALL
)


def _files(entry: dict[str, Any]) -> Iterator[str]:
    yield from [entry["file"]] if "file" in entry else []
    for child in [*entry.get("chapters", []), *entry.get("sections", [])]:
        yield from _files(child)


def parts(root: Path) -> dict[str, list[str]]:
    """The pages of each part of the book in reading order, as paths such as `book/hu2015/plans`."""
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    return {part["caption"]: list(_files(part)) for part in contents["parts"]}


def _text(root: Path, page: str) -> str:
    source = root / f"{page}.py"
    if source.exists():
        return "\n\n".join(cell.source for cell in notebooks.read(source).cells)
    return (root / f"{page}.md").read_text(encoding="utf-8")


def syllabus(root: Path) -> str:
    """For each part, a table of the pages that state a time, with what they assume."""
    sections = []
    for caption, pages in parts(root).items():
        rows, total = [], 0
        for page in pages:
            if stated := _TIME_LINE.search(_text(root, page)):
                # A page's own links are relative to it, and must work from another.
                assumes = stated[2].replace("](", f"](/{page.rpartition('/')[0]}/")
                rows.append([f"{{doc}}`/{page}`", " ".join(assumes.split()), stated[1]])
                total += int(stated[1])
        if rows:
            table = pipe_table(["Page", "Assumes", "Minutes"], rows, right=1)
            sections.append(f"### {caption}: {total / 60:.1f} hours\n\n{table}")
    return "\n\n".join(sections)
