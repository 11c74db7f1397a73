"""The book's MyST as the ordinary Markdown that JupyterLab and VS Code show."""

import os
import re
import textwrap
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from analysis import resources
from analysis.compendium import citations

CALLOUTS = {"attention", "caution", "danger", "hint", "important", "note", "tip", "warning"}
ON_THE_SITE = "*The book's site has more here, which a notebook cannot show.*"
SITE_ONLY = {"bibliography", "contents", "figure", "image", "raw", "tableofcontents", "toctree"}

_FENCED = re.compile(
    r"^(?P<indent> *)(?P<fence>`{3,}(?!`)|:{3,}(?!:))(?:\{(?P<name>[\w:-]+)\})?(?P<argument>[^\n]*)\n"
    r"(?P<content>.*?)^ *(?P=fence) *$",
    re.MULTILINE | re.DOTALL,
)
_OPTIONS = re.compile(r"(?::[\w-]+:[^\n]*\n)*")
_INLINE = re.compile(
    r"\\.|\{(?P<role>[\w:-]+)\}`(?P<content>[^`]+)`|`[^`]+`"
    r"|\$\$(?P<tex>.+?)\$\$(?: *\((?P<label>[\w:-]+)\))?"
    r"|(?P<link>\]\([^():\s]+)\.md(?=[#)])"
    r"|(?P<target>^\([\w:-]+\)= *$)|(?P<computed>^<!-- computed: \S+ -->$)",
    re.MULTILINE | re.DOTALL,
)
_citations = cache(citations.read)


@dataclass(frozen=True)
class Place:
    """Where some prose stands: its page's folder if known, and that page's numbered equations."""

    book: Path = field(default_factory=resources.book_dir)
    folder: Path | None = None
    equations: dict[str, int] = field(default_factory=dict)

    def link(self, text: str, page: str, anchor: str = "") -> str:
        """A link to the notebook of a page such as `reference/glossary`."""
        if self.folder is None:
            return text
        path = Path(os.path.relpath(self.book / page, self.folder)).as_posix()
        return f"[{text}]({path}.ipynb{anchor})"


def number_equations(myst: str) -> dict[str, int]:
    """The number of each labelled equation of a page."""
    labels = re.findall(r"\$\$ *\(([\w:-]+)\)", myst)
    return {label: number for number, label in enumerate(labels, start=1)}


def convert(myst: str, place: Place | None = None) -> str:
    """The same prose with no directive, role or label. Links to pages lead to their notebooks."""
    place, pieces, done = place or Place(), [], 0
    for block in _FENCED.finditer(myst):
        pieces.append(_inline(myst[done : block.start()], place))
        if block["name"]:
            content = textwrap.dedent(block["content"])
            plain = _directive(block["name"], block["argument"].strip(), content, place)
            pieces.append(textwrap.indent(f"\n{plain}\n", block["indent"]))
        else:
            pieces.append(block[0])
        done = block.end()
    return "".join([*pieces, _inline(myst[done:], place)]).strip("\n")


def _inline(myst: str, place: Place) -> str:
    def replace(found: re.Match[str]) -> str:
        if found["role"]:
            return _role(found["role"], found["content"], place)
        if found["label"]:
            number = place.equations.get(found["label"], found["label"])
            return f"$$\n{found['tex'].strip()}\n\\tag{{{number}}}\n$$"
        if found["link"]:
            return f"{found['link']}.ipynb"
        if found["computed"]:
            return ON_THE_SITE
        return "" if found["target"] else found[0]

    return _INLINE.sub(replace, myst)


def _role(name: str, content: str, place: Place) -> str:
    if name.startswith("cite"):
        return citations.cite(name, content, _citations(place.book))
    if name == "eq":
        return f"({place.equations.get(content, content)})"
    if name == "math":
        return f"${content}$"
    if name in ("sub", "sup"):
        return f"<{name}>{content}</{name}>"
    titled = re.fullmatch(r"(.*?)\s*<([^<>]*)>", content, re.DOTALL)
    text, target = titled.groups() if titled else (content, content)
    if name == "term":
        return place.link(text, "reference/glossary", f"#{'-'.join(target.lower().split())}")
    return f"[{text}]({target})" if name == "download" else text


def _directive(name: str, argument: str, content: str, place: Place) -> str:
    body = _OPTIONS.sub("", content, count=1).strip("\n")
    options = dict(re.findall(r"^:([\w-]+): *(.*)", content, re.MULTILINE))
    if name in SITE_ONLY:
        return ON_THE_SITE
    if name == "math":
        return f"$$\n{argument}{body}\n$$"
    if name in ("code", "code-block"):
        return f"```{argument}\n{body}\n```"
    if name == "literalinclude":
        text = ((place.folder or place.book) / argument).read_text(encoding="utf-8")
        start = text.index(options.get("start-at", "").strip('"'))
        return f"```{options.get('language', '')}\n{text[start:].rstrip()}\n```"
    if name == "glossary":
        return convert(_glossary(body), place)
    if name == "grid":
        return convert(body, place)
    if name in CALLOUTS:
        argument, body = name.capitalize(), f"{argument}\n{body}"
    title, body = _inline(argument, place), convert(body, place)
    if name == "dropdown" or "dropdown" in options.get("class", ""):
        return f"<details><summary><b>{title}</b></summary>\n\n{body}\n\n</details>"
    box = f"**{title}**\n\n{body}" if title else body
    # JupyterLab would take a quotation's marks for part of a displayed formula.
    return box if "$$" in box else textwrap.indent(box, "> ", lambda line: True)


def _glossary(body: str) -> str:
    """Each term as a heading, so that links can lead to it."""
    headed = re.sub(r"^(\S.*)", r"### \1\n", body, flags=re.MULTILINE)
    return re.sub(r"^ +", "", headed, flags=re.MULTILINE)
