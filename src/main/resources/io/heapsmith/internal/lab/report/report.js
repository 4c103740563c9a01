// @ts-check
// What a report does: it sorts its table, paints its heap maps, and shows one workload at a time.
"use strict";

const darkScheme = matchMedia("(prefers-color-scheme: dark)");

/**
 * Orders two cells. An empty one comes last in either direction.
 * @param {HTMLElement} a
 * @param {HTMLElement} b
 * @param {1 | -1} direction
 * @returns {number}
 */
function compareCells(a, b, direction) {
  const [first, second] = [a.textContent ?? "", b.textContent ?? ""];
  if (first === "" || second === "") return Number(first === "") - Number(second === "");
  if (!a.classList.contains("number")) return direction * first.localeCompare(second);
  return direction * (Number(first.replaceAll(",", "")) - Number(second.replaceAll(",", "")));
}

/** @param {HTMLTableElement} table */
function makeSortable(table) {
  const headings = [...table.rows[0].cells];
  const body = table.tBodies[0];
  headings.forEach((heading, column) => {
    heading.addEventListener("click", () => {
      const direction = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", direction === 1 ? "ascending" : "descending");
      const rows = [...body.rows];
      rows.sort((a, b) => compareCells(a.cells[column], b.cells[column], direction));
      rows.forEach((row) => body.append(row));
    });
  });
}

/**
 * @param {HTMLCanvasElement} canvas a pixel a cell
 * @param {string} frame a character a cell, as HeapFilm.java writes them
 */
function paint(canvas, frame) {
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const style = getComputedStyle(canvas);
  const [hole, half, full] = ["--hole", "--half", "--full"].map((name) => style.getPropertyValue(name));
  pen.clearRect(0, 0, canvas.width, canvas.height);
  [...frame].forEach((ninths, cell) => {
    if (ninths === ".") return;
    const [x, y] = [cell % canvas.width, Math.floor(cell / canvas.width)];
    const share = Number(ninths) / 9;
    pen.globalAlpha = 1;
    pen.fillStyle = half;
    pen.fillRect(x, y, 1, 1);
    pen.globalAlpha = Math.abs(2 * share - 1);
    pen.fillStyle = share < 0.5 ? hole : full;
    pen.fillRect(x, y, 1, 1);
  });
}

/** @param {Element} maps */
function connectSlider(maps) {
  const slider = maps.querySelector("input");
  const caption = maps.querySelector("output");
  if (!slider || !caption) return;
  const captions = (slider.dataset.captions ?? "").split("|");
  const films = [...maps.querySelectorAll("canvas")].map((canvas) => ({
    canvas,
    frames: (canvas.dataset.frames ?? "").split("|"),
  }));
  const show = () => {
    caption.textContent = captions[slider.valueAsNumber];
    slider.setAttribute("aria-valuetext", captions[slider.valueAsNumber]);
    films.forEach(({ canvas, frames }) => paint(canvas, frames[slider.valueAsNumber]));
  };
  slider.addEventListener("input", show);
  darkScheme.addEventListener("change", show);
  show();
}

/** @param {HTMLSelectElement} picker */
function connectPicker(picker) {
  const show = () =>
    document.querySelectorAll(".workload").forEach((workload, index) => {
      workload.toggleAttribute("hidden", index !== picker.selectedIndex);
    });
  picker.addEventListener("change", show);
  show();
}

document.querySelectorAll("table").forEach(makeSortable);
document.querySelectorAll(".maps").forEach(connectSlider);
document.querySelectorAll("select").forEach(connectPicker);
