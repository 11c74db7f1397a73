"""MyST Markdown as HTML for a page that stands alone, without Sphinx or the rest of the book."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import Any

from markdown_it.renderer import RendererHTML
from markdown_it.token import Token
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

from analysis.compendium import citations
from analysis.compendium.plain_markdown import CALLOUTS

EXTENSIONS = {"amsmath", "colon_fence", "deflist", "dollarmath"}
BOOK_ONLY = {"bibliography", "contents", "figure", "image", "tableofcontents", "toctree"}
OPTIONS = re.compile(r"\A(---\n.*?\n---\n|(:[\w-]+:[^\n]*\n)*)", re.DOTALL)

Tokens = Sequence[Token]


@dataclass
class Page:
    """What the pieces of prose on one page share: citations, and the equations numbered so far."""

    citations: dict[str, tuple[str, str]] = field(default_factory=dict)
    equations: dict[str, int] = field(default_factory=dict)

    def to_html(self, markdown: str) -> str:
        """Render prose. Links into the book become plain text, and citations authors and a year."""
        return _parser.render(markdown, {"page": self})

    def equation(self, tex: str, label: str) -> str:
        """A displayed equation with the next number."""
        number = self.equations.setdefault(label, len(self.equations) + 1)
        return _maths(rf"{tex} \tag{{{number}}}", display=True)


def _maths(tex: str, display: bool) -> str:
    if display:
        return rf'<div class="math">\[{escape(tex)}\]</div>'
    return rf'<span class="math">\({escape(tex)}\)</span>'


def _directive(name: str, argument: str, content: str, page: Page) -> str:
    body = OPTIONS.sub("", content, count=1)
    if name in BOOK_ONLY:
        return ""
    if name == "math":
        tex, label = f"{argument}\n{body}", re.search(r"^:label: *(\S+)", content, re.MULTILINE)
        return page.equation(tex, label[1]) if label else _maths(tex, display=True)
    if name in ("code", "code-block"):
        return f"<pre><code>{escape(body)}</code></pre>"
    if name in CALLOUTS:
        argument, body = name.capitalize(), f"{argument}\n{body}"
    heading, inner = _parser.renderInline(argument, {"page": page}), page.to_html(body)
    if name == "dropdown" or re.search(r"^:class:.*\bdropdown\b", content, re.MULTILINE):
        return f"<details><summary>{heading}</summary>{inner}</details>"
    title = f'<p class="admonition-title">{heading}</p>' if heading else ""
    return f'<aside class="admonition {escape(name)}">{title}{inner}</aside>'


class _Renderer(RendererHTML):
    """Each method renders the kind of token that it is named after."""

    def fence(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        if found := re.match(r"\{([\w:-]+)\}\s*(.*)", tokens[idx].info.strip()):
            return _directive(found[1], found[2], tokens[idx].content, env["page"])
        return super().fence(tokens, idx, options, env)

    def myst_role(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        name, content = tokens[idx].meta["name"], tokens[idx].content
        if name == "math":
            return _maths(content, display=False)
        if name in ("sub", "sup"):
            return f"<{name}>{escape(content)}</{name}>"
        if name.startswith("cite"):
            return escape(citations.cite(name, content, env["page"].citations))
        if name == "eq":
            return escape(f"({env['page'].equations.get(content, content)})")
        return escape(re.sub(r"\s*<[^<>]*>$", "", content))

    def link_open(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        target = str(tokens[idx].attrs["href"])
        if target.startswith(("https://", "http://", "mailto:")):
            return f'<a href="{escape(target)}">'
        untitled = tokens[idx + 1].type == "link_close"
        return f"<a>{escape(Path(target.lstrip('#')).stem) if untitled else ''}"

    def image(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        return escape(tokens[idx].content)

    def math_inline(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        return _maths(tokens[idx].content, display=False)

    def math_block(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        return _maths(tokens[idx].content, display=True)

    def math_block_label(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        return env["page"].equation(tokens[idx].content, tokens[idx].info)

    def nothing(self, tokens: Tokens, idx: int, options: Any, env: Any) -> str:
        return ""


_parser = create_md_parser(
    MdParserConfig(enable_extensions=EXTENSIONS, dmath_double_inline=True), _Renderer
)
_parser.enable("footnote_tail", ignoreInvalid=True)
# MyST's plugins install render rules of their own, which these replace.
for _token, _rule in {
    "amsmath": _Renderer.math_block,
    "colon_fence": _Renderer.fence,
    "math_block": _Renderer.math_block,
    "math_block_label": _Renderer.math_block_label,
    "math_inline": _Renderer.math_inline,
    "math_inline_double": _Renderer.math_block,
    "myst_block_break": _Renderer.nothing,
    "myst_line_comment": _Renderer.nothing,
    "myst_role": _Renderer.myst_role,
    "myst_target": _Renderer.nothing,
}.items():
    _parser.add_render_rule(_token, _rule)
