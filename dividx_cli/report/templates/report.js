"use strict";
// Sorting and searching. Rows are moved or hidden, and no text is ever read as markup.
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

function sortKey(cell) {
  const value = cell.dataset.value ?? cell.textContent.trim();
  if (value === "") return null;
  return "value" in cell.dataset ? Number(value) : value;
}

function sortBy(table, heading) {
  const was = heading.getAttribute("aria-sort");
  const falling = was ? was === "ascending" : heading.classList.contains("n");
  for (const other of heading.parentNode.cells) other.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", falling ? "descending" : "ascending");
  const keyed = [...table.tBodies[0].rows].map((row) => [sortKey(row.cells[heading.cellIndex]), row]);
  keyed.sort(([a], [b]) => {
    if (a === null || b === null) return (a === null) - (b === null); // empty cells go last
    const order = typeof a === "number" ? a - b : a.localeCompare(b, "en", { numeric: true });
    return falling ? -order : order;
  });
  for (const [, row] of keyed) table.tBodies[0].append(row);
}

for (const box of document.querySelectorAll(".searchable")) {
  const table = box.querySelector("table");
  const input = box.querySelector("input");
  for (const heading of table.tHead.rows[0].cells) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    heading.addEventListener("click", () => sortBy(table, heading));
  }
  const rows = [...table.tBodies[0].rows].map((row) => {
    const texts = [row.dataset.id ?? "", ...[...row.cells].map((cell) => cell.textContent)];
    return [plain(texts.join(" ")), row];
  });
  input.addEventListener("input", () => {
    const words = plain(input.value).split(/\s+/).filter(Boolean);
    for (const [text, row] of rows) row.hidden = !words.every((word) => text.includes(word));
    const shown = rows.filter(([, row]) => !row.hidden).length;
    box.querySelector("output").value = words.length ? `${shown} of ${rows.length} match` : "";
  });
  box.querySelector(".search").hidden = false;
}
