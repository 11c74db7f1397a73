// Rates the plan on the sliders. The matrices and the best plans come from the analysis package.
(() => {
  const form = document.getElementById("explorer");
  const cases = JSON.parse(form.querySelector("script").textContent);
  const sliders = [...form.elements.level];
  const total = Number(sliders[0].max);
  const axes = [0, 1, 2];
  const sum = (values) => values.reduce((a, b) => a + b, 0);
  const current = () =>
    cases[["process", "acceleration", "noise"].map((name) => form.elements[name].value).join(" ")];
  let plan = sliders.map((slider) => Number(slider.defaultValue));

  // One over the determinant where there are no gradients, and else the summed variance.
  function loss(counts, gradients) {
    const levels = current().information;
    const entry = (i, j) => sum(counts.map((n, k) => n * levels[k][i % 3][j % 3]));
    const cofactor = (i, j) =>
      entry(i + 1, j + 1) * entry(i + 2, j + 2) - entry(i + 1, j + 2) * entry(i + 2, j + 1);
    const determinant = sum(axes.map((j) => entry(0, j) * cofactor(0, j)));
    const terms = gradients?.flatMap((g) => axes.flatMap((i) => axes.map((j) => g[i] * g[j] * cofactor(i, j))));
    return (terms ? sum(terms) : 1) / determinant;
  }

  // Keeps the total: a level gains from the fullest other one, and gives to the emptiest in use.
  function move(level, count) {
    while (plan[level] !== count) {
      const step = Math.sign(count - plan[level]);
      const others = [...plan.keys()].filter((k) => k !== level);
      const used = others.filter((k) => plan[k] > 0);
      const [partner] = (used.length ? used : others).sort((a, b) => step * (plan[b] - plan[a]));
      plan[level] += step;
      plan[partner] -= step;
    }
  }

  function show() {
    const { aims, life } = current();
    const identified = !plan.includes(total);
    sliders.forEach((slider, k) => (slider.value = slider.nextElementSibling.value = plan[k]));
    for (const row of form.querySelectorAll(".adt-aim")) {
      const { gradients, best } = aims[row.dataset.aim];
      const efficiency = identified ? loss(best, gradients) / loss(plan, gradients) : 0;
      row.querySelector("meter").value = efficiency;
      row.querySelector("output").value = identified ? efficiency.toFixed(2) : "–";
      row.querySelector("button").textContent = `Use the best: ${best.join(", ")}`;
    }
    const error = Math.sqrt(loss(plan, aims["10% life"].gradients)) / life;
    form.querySelector("[role=status]").textContent = identified
      ? `This plan estimates the 10% life with a standard error of ${(100 * error).toPrecision(2)}%.`
      : "One stress level cannot tell the slope from the intercept. Use at least two.";
  }

  form.addEventListener("input", ({ target }) => {
    if (sliders.includes(target)) move(sliders.indexOf(target), Number(target.value));
    show();
  });
  form.addEventListener("click", ({ target }) => {
    if (!target.matches("button")) return;
    plan = [...current().aims[target.parentElement.dataset.aim].best];
    show();
  });
  window.addEventListener("pageshow", show);
})();
