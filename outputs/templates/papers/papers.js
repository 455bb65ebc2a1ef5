// Chooses the sheets, and cuts them into pages. A browser can count only the whole document's pages, and
// each driver needs the count of their own.
"use strict";

const PAGE_PX = 9.85 * 96;
const MOST_SQUEEZE = 1.15; // a sheet that is only this much too long is shrunk to one page
const picker = document.getElementById("sheets");
const pages = document.getElementById("pages");
const sheets = [...document.querySelectorAll("main .sheet")];

function showChosen() {
  for (const sheet of sheets) {
    sheet.hidden = picker.value !== "" && sheet.id !== picker.value && !sheet.classList.contains(picker.value);
  }
}

// A copy with only those children that every page repeats.
function shell(node, repeated) {
  const copy = node.cloneNode(false);
  copy.append(...[...node.children].filter((child) => child.matches(repeated)).map((child) => child.cloneNode(true)));
  return copy;
}

// A table that fits on a page is kept whole. A longer one is cut between its bodies, with its head repeated.
function cut(sheet) {
  const made = [];
  const tooLong = () => made.at(-1).offsetHeight > PAGE_PX;
  const turn = () => made.push(pages.appendChild(shell(sheet, "header, footer")));
  const put = (node) => made.at(-1).lastElementChild.before(node);
  turn();
  for (const block of [...sheet.children].slice(1, -1)) {
    put(block);
    if (!tooLong()) continue;
    if (!block.tBodies || block.offsetHeight < 0.75 * PAGE_PX) {
      const lead = block.previousElementSibling;
      if (lead.matches("header")) continue;
      turn();
      if (lead.matches("h3, .key")) put(lead);
      put(block);
      continue;
    }
    let part = shell(block, "colgroup, thead");
    block.replaceWith(part);
    for (const body of [...block.tBodies]) {
      part.append(body);
      if (!tooLong()) continue;
      if (part.tBodies.length === 1) part.remove();
      turn();
      put((part = shell(block, "colgroup, thead")));
      part.append(body);
    }
  }
  for (const page of made) page.remove();
  return made;
}

function paginate() {
  const copies = sheets.filter((sheet) => !sheet.hidden).map((sheet) => sheet.cloneNode(true));
  for (const copy of copies) copy.removeAttribute("id");
  pages.replaceChildren(...copies);
  const long = copies.map((copy) => copy.offsetHeight > PAGE_PX * MOST_SQUEEZE);
  pages.replaceChildren();
  const parts = copies.map((copy, index) => (long[index] ? cut(copy) : [copy]));
  for (const own of parts) {
    own.forEach((page, index) => { page.querySelector(".folio").textContent = `page ${index + 1} of ${own.length}`; });
  }
  const every = parts.flat();
  pages.replaceChildren(...every);
  // Shrinking keeps the count true, even for one row that is longer than a page.
  every.map((page) => page.offsetHeight).forEach((height, index) => {
    if (height > PAGE_PX) every[index].style.zoom = PAGE_PX / height;
  });
}

picker.addEventListener("change", showChosen);
document.getElementById("print").addEventListener("click", () => print());
addEventListener("beforeprint", paginate);
addEventListener("afterprint", () => pages.replaceChildren());
showChosen();
