// Searches, filters and sorts the table that stands just before this script.
"use strict";
(() => {
  const block = document.currentScript.previousElementSibling;
  const [search, body] = [block.querySelector("input"), block.querySelector("tbody")];
  const folded = (text) => text.normalize("NFKC").toLowerCase();
  const collator = new Intl.Collator(document.documentElement.lang, { numeric: true });

  const filters = [...block.querySelectorAll("select")];
  const valueOf = (row, filter) => row.cells[filter.dataset.column].textContent.trim();

  search.oninput = () => {
    const words = folded(search.value).split(/\s+/);
    const isFound = (row) => words.every((word) => folded(row.textContent).includes(word));
    const isChosen = (row) => filters.every((filter) => ["", valueOf(row, filter)].includes(filter.value));
    for (const row of body.rows) row.hidden = !(isFound(row) && isChosen(row));
  };

  for (const filter of filters) {
    const values = new Set([...body.rows].map((row) => valueOf(row, filter)).filter(Boolean));
    filter.append(...[...values].sort(collator.compare).map((value) => new Option(value, value)));
    filter.onchange = search.oninput;
  }

  block.querySelectorAll("th").forEach((heading, column, headings) => {
    heading.querySelector("button").onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      const isEmpty = (row) => row.cells[column].textContent.trim() === "";
      const compare = (a, b) => {
        if (isEmpty(a) || isEmpty(b)) return isEmpty(a) - isEmpty(b); // an empty cell stays last
        const [x, y] = [a, b].map((row) => row.cells[column].dataset.order);
        if (x === undefined && y === undefined) return sign * collator.compare(a.cells[column].textContent, b.cells[column].textContent);
        return x === undefined ? 1 : y === undefined ? -1 : sign * (x - y); // what has no number stays last
      };
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      body.append(...[...body.rows].sort(compare));
    };
  });
})();
