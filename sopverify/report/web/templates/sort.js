// Each pair is a tbody, so that its report moves with its row.
const table = document.querySelector("table.index");
const headers = [...table.tHead.rows[0].cells];
const collator = new Intl.Collator(undefined, { numeric: true });
headers.forEach((header, column) => {
  header.querySelector("button").addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const compare = (...pairs) => {
      const [a, b] = pairs.map((pair) => pair.rows[0].cells[column]);
      return "key" in a.dataset ? a.dataset.key - b.dataset.key : collator.compare(a.textContent, b.textContent);
    };
    table.append(...[...table.tBodies].sort((a, b) => sign * compare(a, b)));
  });
});
