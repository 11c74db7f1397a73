// Filters the rows of the ledger as its controls change.
(() => {
  const ledger = document.getElementById("ledger");
  const form = ledger.querySelector("form");
  const plain = (text) => text.toLowerCase().replaceAll("−", "-").replaceAll("&nbsp;", " ");
  const rows = [...ledger.querySelectorAll("tbody tr")].map((row) => ({
    row,
    text: plain(`${row.innerHTML.replace(/<[^>]*>/g, " ")} ${row.querySelector("a")?.title ?? ""}`),
  }));

  function filter() {
    const { words, ...choices } = Object.fromEntries(new FormData(form));
    const wanted = plain(words).split(/\s+/);
    let shown = 0;
    for (const { row, text } of rows) {
      const chosen = Object.entries(choices).every(([key, value]) => !value || row.dataset[key] === value);
      row.hidden = !(chosen && wanted.every((word) => text.includes(word)));
      shown += !row.hidden;
    }
    ledger.querySelector("output").textContent = `${shown} of ${rows.length} numbers`;
  }

  form.addEventListener("input", filter);
  form.addEventListener("submit", (event) => event.preventDefault());
  window.addEventListener("pageshow", filter); // a browser may restore the controls on going back
})();
