"""The built site in headless Chromium, opened from disk.

Set ADT_SITE to test a site that is already built. With no browser these tests skip, except in CI.
"""

import os
import re
import shutil
from functools import cache
from pathlib import Path
from urllib.parse import urldefrag, urlsplit
from urllib.request import url2pathname

import pandas as pd
import pytest
from playwright.sync_api import expect, sync_playwright

from analysis import optimal_plan, papers, resources
from analysis.compendium.site import build as sites
from analysis.compendium.site.computed import contents, explorer
from analysis.files.bundled import recorded

PAGES = ["book/index", *(p for part in contents.parts(resources.root()).values() for p in part)]
BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
QUIET += ["--disable-gpu"]
# The theme declares one constant twice, and search cannot fetch its excerpts from a disk.
HARMLESS = re.compile("THEBE_JS_URL|Failed to fetch")
PHONE, DESKTOP = {"width": 375, "height": 700}, {"width": 1280, "height": 900}
# The widest of the usual fonts, and the one that a bare Linux machine has.
DEJAVU = """{
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`:root {
        --pst-font-family-base: "DejaVu Sans" !important;
        --pst-font-family-heading: "DejaVu Sans" !important;
        --pst-font-family-monospace: "DejaVu Sans Mono" !important;
    }`);
    document.adoptedStyleSheets = [sheet];
}"""
UNFOLD = """() => {
    document.querySelectorAll("article details").forEach(fold => fold.open = true);
    document.querySelectorAll(".toggle-hidden").forEach(fold => fold.classList.remove("toggle-hidden"));
}"""
# What a reader cannot see whole: wider than its box, or sticking out of the column.
CUT_OFF = """async (cueWillDo) => {
    for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    const article = document.querySelector("article"), edge = article.getBoundingClientRect().right;
    const overflow = box => getComputedStyle(box).overflowX;
    const isClipped = box => box !== article && (overflow(box) !== "visible" || isClipped(box.parentElement));
    const hasCue = box => {
        const cue = (box.closest(".math") ?? box).previousElementSibling;
        return cue?.matches(".adt-scroll-cue") && cue.offsetHeight > 0 && overflow(box) !== "hidden";
    };
    const tooWide = [...article.querySelectorAll(":not(mjx-container *, pre *, td, tr)")].filter(box =>
        box.clientWidth > 20 && box.scrollWidth > box.clientWidth + 2 && overflow(box) !== "visible"
        && !box.matches("input, select") && !(cueWillDo && hasCue(box)));
    const stickingOut = [...article.querySelectorAll("table, pre, img, mjx-math")].filter(box =>
        box.getBoundingClientRect().right > edge + 2 && !isClipped(box.parentElement));
    return [...tooWide, ...stickingOut].map(box =>
        `${box.tagName} ${box.className}, ${box.scrollWidth} px: ${box.textContent.trim().slice(0, 60)}`);
}"""


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, BROWSERS)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop(f"No browser on PATH. Install one of: {', '.join(BROWSERS)}.")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET).new_context(offline=True)


@pytest.fixture(scope="module")
def site(browser, tmp_path_factory):
    if built := os.environ.get("ADT_SITE"):
        return Path(built).resolve()
    out = tmp_path_factory.mktemp("site") / "html"
    assert sites.build(out, execute=False) == {}
    return out


@pytest.fixture(scope="module")
def tab(browser):
    """One tab for all the tests, which halves their time, and the faults that it has met."""
    page, faults = browser.new_page(), []
    page.add_init_script(DEJAVU)
    page.on("requestfailed", lambda r: r.resource_type == "fetch" or faults.append(r.url))
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or faults.append(r.url))
    page.on("pageerror", lambda e: HARMLESS.search(e.message) or faults.append(e.message))
    return page, faults


@pytest.fixture
def visit(tab, site):
    """Opens a page offline, and fails the test if it asks for an outside or missing file."""
    page, faults = tab

    def go(name, viewport=DESKTOP, query=""):
        page.goto("about:blank")  # so that the last page cannot still be loading anything
        faults.clear()
        page.set_viewport_size(viewport)
        page.goto((site / f"{name}.html").as_uri() + query)
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield go
    assert faults == []


@cache
def anchors(path):
    return set(re.findall(r' id="([^"]*)"', path.read_text("utf-8")))


def is_broken(link):
    address, anchor = urldefrag(link)
    path = Path(url2pathname(urlsplit(address).path))
    return not path.is_file() or (anchor and anchor not in anchors(path))


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_and_fits_a_desktop_and_a_phone(visit, name):
    page = visit(name, DESKTOP)
    page.evaluate(UNFOLD)
    links = set(page.eval_on_selector_all("a[href]", "all => all.map(a => a.href)"))
    assert [link for link in links if link.startswith("file:") and is_broken(link)] == []
    unseen = "all => all.filter(i => !i.naturalWidth || !i.alt.includes(' ')).map(i => i.src)"
    assert page.eval_on_selector_all("article img", unseen) == []
    assert page.locator("mjx-merror, article .math:not(:has(mjx-container))").count() == 0
    prose = page.evaluate("""() => {
        const copy = document.querySelector("article").cloneNode(true);
        copy.querySelectorAll("pre, code, script, .math").forEach(node => node.remove());
        return copy.textContent;
    }""")
    assert re.findall(r"\\[a-z(]+|\]\(|\*\*|\$[a-zA-Z]\S*\$", prose) == []  # markup left unrendered
    assert page.evaluate(CUT_OFF, False) == []
    page.set_viewport_size(PHONE)
    assert page.evaluate(CUT_OFF, True) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]


@pytest.mark.parametrize(
    "html",
    [
        f'<div class="adt-table"><table><tr>{"<td>1234.5</td>" * 30}</tr></table></div>',
        rf'<div class="math mathjax_process">\[{"x + " * 60} y\]</div>',
        f'<div class="highlight"><pre style="white-space: pre">{"x + " * 60}</pre></div>',
    ],
    ids=["table", "formula", "code"],
)
def test_what_is_too_wide_is_caught_and_gets_a_cue(visit, html):
    page = visit("book/reference/bibliography", DESKTOP)
    page.evaluate(
        "html => document.querySelector('article').insertAdjacentHTML('beforeend', html)", html
    )
    page.evaluate("MathJax.typesetPromise()")
    assert page.evaluate(CUT_OFF, False) != []
    page.set_viewport_size(PHONE)
    assert page.evaluate(CUT_OFF, True) == []
    page.add_style_tag(content=".adt-scroll-cue { display: none }")
    assert page.evaluate(CUT_OFF, True) != []


def test_headings_shrink_in_order(visit):
    page = visit("book/reference/command-line")
    styles = [
        page.locator(f"article h{level}").first.evaluate(
            "h => ['fontSize', 'fontWeight'].map(key => parseFloat(getComputedStyle(h)[key]))"
        )
        for level in (1, 2, 3)
    ]
    sizes, weights = zip(*styles, strict=True)
    assert sizes[0] > sizes[1] > sizes[2]
    assert weights[0] >= weights[1] >= weights[2]


def test_search_finds_a_term(visit):
    page = visit("search", query="?q=saddlepoint")
    expect(page.locator("#search-results a[href*='yan2023/exact']").first).to_be_visible()


def test_the_ledger_filters_and_downloads(visit, site):
    page, expected = visit("book/audit/ledger"), pd.concat(map(recorded, papers.names()))
    shown = page.locator("#ledger tbody tr:not([hidden])")
    expect(shown).to_have_count(len(expected))
    page.select_option("[name=paper]", "hu2015")
    page.select_option("[name=verdict]", "differs")
    expect(shown).to_have_count(int(recorded("hu2015")["verdict"].eq("differs").sum()))
    page.fill("#ledger [name=words]", "table 2 0.66181")
    expect(shown).to_have_count(1)
    expect(shown).to_contain_text("L = 20, A: Var(t0.1)")
    download = pd.read_csv(site / "book/audit/ledger.csv", dtype=str)
    assert sorted(download["printed"] + download["verdict"]) == sorted(
        expected["printed"] + expected["verdict"]
    )


@pytest.mark.parametrize("setting", [("wiener", 50, 10), ("ig", 3, 100)])
def test_the_explorer_agrees_with_the_package(visit, setting):
    page, model = visit("book/together/explorer"), explorer.model(*setting)
    for name, value in zip(("process", "acceleration", "noise"), setting, strict=True):
        page.select_option(f"[name={name}]", str(value))
    sliders = page.locator("[name=level]")
    sliders.first.fill("11")
    plan = explorer.PLAN.reallocate([int(slider.input_value()) for slider in sliders.all()])
    assert (plan.allocation[0], sum(plan.allocation)) == (11, 20)
    for name, criterion in explorer.CRITERIA.items():
        efficiency = criterion.efficiency(model, plan, optimal_plan(model, plan, criterion))
        meter = page.locator(f"[data-aim='{name}'] meter")
        assert float(meter.get_attribute("value")) == pytest.approx(efficiency, rel=1e-6)
    page.click("[data-aim=D] button")
    expect(page.locator("[data-aim=D] output")).to_have_text("1.00")
    sliders.last.fill("20")
    expect(page.locator("#explorer [role=status]")).to_contain_text("Use at least two")


def test_a_solution_unfolds_whole_and_is_a_download_of_its_own(visit, site):
    page = visit("book/teaching/assignment")
    solution = page.locator(".adt-solution")
    parts = [
        solution.get_by_text(text) for text in ("The fit tries", "optimal_plan", "Mark against")
    ]
    for part in parts:
        expect(part).to_be_hidden()
    solution.locator("summary").first.click()
    for part in parts:
        expect(part).to_be_visible()
    button = page.locator("a.btn-download-source-button").first.evaluate("a => a.href")
    links = page.eval_on_selector_all(".adt-downloads a[download]", "all => all.map(a => a.href)")
    blank, solved = (Path(url2pathname(urlsplit(link).path)).read_text("utf-8") for link in links)
    assert button == links[0]
    assert ("The fit tries" in blank, "The fit tries" in solved) == (False, True)


def test_the_menu_works_on_a_phone(visit):
    page = visit("book/index", PHONE)
    link = page.locator(".bd-sidebar-primary a[href$='primer/wear.html']")
    expect(link).not_to_be_in_viewport()
    title = link.text_content().strip()
    page.locator("button.primary-toggle:visible").first.click()
    link.click()
    expect(page.locator("article h1")).to_contain_text(title)
