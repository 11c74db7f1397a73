// Phones hide scroll bars, so a line of text marks each table, formula or listing that scrolls.
document.addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  if (!article) return;
  const BOXES = "pre, .math, mjx-container, .adt-table, .text_html, .pst-scrollable-table-container, .sig";
  const SLACK = 2; // pixels, for rounding
  const cues = new Map();

  const scrolls = (box) =>
    box.clientWidth > 0 &&
    box.scrollWidth > box.clientWidth + SLACK &&
    ["auto", "scroll"].includes(getComputedStyle(box).overflowX);

  function mark() {
    const wide = new Set([...article.querySelectorAll(BOXES)].filter(scrolls));
    for (const [box, cue] of cues) {
      if (!wide.delete(box)) {
        cue.remove();
        cues.delete(box);
      }
    }
    for (const box of wide) {
      const cue = Object.assign(document.createElement("span"), { className: "adt-scroll-cue" });
      // A numbered equation lays its parts out in a row, so its cue goes above the whole.
      (box.closest(".math") ?? box).before(cue);
      cues.set(box, cue);
    }
  }

  // The article changes size when the window does, a fold opens or the formulas are typeset.
  new ResizeObserver(() => requestAnimationFrame(mark)).observe(article);
  window.addEventListener("load", () => window.MathJax?.startup?.promise?.then(mark));
});
