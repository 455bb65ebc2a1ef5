// The table of sites: what it still needs, and saving it.

import { showColumns } from "../shared/columns.js";
import { button, byId, counted, fill, make, options } from "../shared/dom.js";
import { faultList } from "../shared/frame.js";
import { notices } from "../shared/notices.js";
import { isSaving, send } from "../shared/server.js";
import { Sheet } from "./sheet.js";

let table, sheet, said;
const history = [];

const indexOf = (column) => (table.columns[column] ? table.headings.indexOf(table.columns[column]) : -1);
const cell = (row, column) => (row[indexOf(column)] ?? "").trim();
const kindOf = (row) => cell(row, "kind").toLowerCase() || "pod";
const unrated = () => (table.by_population ? [] : table.rows.filter((row) => kindOf(row) === "pod" && !cell(row, "rate_per_hour") && !cell(row, "regimens")));

function ensure(column) {
  if (indexOf(column) < 0) {
    table.columns[column] = column;
    if (!table.headings.includes(column)) [table.headings, ...table.rows].forEach((row, index) => row.push(index ? "" : column));
  }
  return indexOf(column);
}

async function save() {
  byId("undo").disabled = !history.length;
  sheet.show(table);
  const saved = await send("save_grid", structuredClone({ headings: table.headings, rows: table.rows }));
  if (!isSaving()) show(saved);
}

function change(action) {
  history.push(structuredClone(table));
  action(table);
  return save();
}

function add(kind) {
  const taken = new Set(table.rows.map((row) => cell(row, "id")));
  let [id, number] = [kind === "depot" ? "DEPOT" : `${kind.toUpperCase()}1`, 1];
  while (taken.has(id)) id = `${kind.toUpperCase()}${(number += 1)}`;
  change(() => {
    const places = ["id", "kind", "name", "address"].map(ensure);
    const row = table.headings.map(() => "");
    [id, kind, { depot: "State depot", ldc: `LDC ${number}`, pod: `POD ${number}` }[kind]].forEach((text, index) => { row[places[index]] = text; });
    table.rows.push(row);
  });
  byId("filter").value = "";
  sheet.reveal(table.rows.length - 1, indexOf("address"));
}

function show(now) {
  table = now;
  const number = (kind) => table.rows.filter((row) => kindOf(row) === kind).length;
  byId("site-count").textContent = [counted(number("pod"), "POD"), number("ldc") && counted(number("ldc"), "LDC"), number("depot") && counted(number("depot"), "depot")].filter(Boolean).join(", ");
  byId("no-depot").hidden = number("depot") > 0;
  byId("idle-ldc").hidden = !number("ldc") || table.has_outlines || table.rows.some((row) => cell(row, "served_by") || cell(row, "jurisdiction"));
  byId("no-rates").hidden = !unrated().length;
  byId("no-rates").firstElementChild.textContent = `${counted(unrated().length, "POD")} with no rate. Type or paste each one's below, or give one for all, in regimens an hour:`;
  const asked = ({ code, unfilled, address }) => ["no_depot", "rates_blank", "no_rate_column"].includes(code) || (unfilled && ["rate_per_hour", "regimens"].includes(address[1]));
  const others = table.faults.filter((fault) => !asked(fault));
  const inCells = others.filter((fault) => typeof fault.address[0] === "number");
  const leftOut = said?.lines.some(({ code }) => code === "rows_left_out");
  fill(
    byId("table-faults"),
    faultList(others.filter((fault) => !inCells.includes(fault))),
    inCells.length > 0 && make("div.notice.bad", make("span", `${counted(inCells.length, "problem")} in the table. ${inCells[0].text}`), button("Show", () => sheet.reveal(inCells[0].address[0], indexOf(inCells[0].address[1])))),
    said && make("p.soft", said.lines.map(({ text }) => text).join(" "), " ", leftOut && make("a", { href: "files/left-out.csv" }, "See what was left out")),
    notices([...(said?.warnings ?? []), ...table.warnings]),
  );
  byId("grid-note").textContent = `Click a cell to edit it, or paste a block from a spreadsheet. ${table.rewritable ? `Saved in ${table.file}.` : `Edits go to a copy, and ${table.file} stays as it is.`}`;
  byId("next").classList.toggle("primary", !table.faults.length);
  sheet.show(table);
  if (byId("columns").open) showColumnChoice();
}

function addColumn(column) {
  byId("columns").close();
  if (indexOf(column) < 0) change(() => ensure(column));
  sheet.reveal(0, indexOf(column));
}

function showColumnChoice() {
  const samples = Object.fromEntries(table.headings.map((heading, index) => [heading, table.rows.map((row) => row[index]).filter(Boolean).slice(0, 3)]).filter(([heading]) => heading));
  showColumns(byId("table-columns"), table, samples, async (column, heading) => show(await send("choose_column", { column, heading })));
  const absent = Object.keys(table.columns).filter((column) => !table.columns[column] && !table.headings.includes(column));
  options(byId("new-column"), [["", "Choose one"], ...absent.map((column) => [column, table.titles[column]])]);
}

export function openTable(first, whatWasSaid) {
  // What the table repeats of the list is left to the table, so that it goes when it is fixed.
  const repeated = new Set(first.warnings.map(({ code }) => code));
  said = whatWasSaid && { ...whatWasSaid, warnings: whatWasSaid.warnings.filter(({ code }) => !repeated.has(code)) };
  history.length = 0;
  sheet = new Sheet(byId("grid"), byId("pager"), byId("filter"), change);
  show(first);
  const [row, column] = location.hash.slice(1).split(".");
  if (/^\d+$/.test(row)) sheet.reveal(Number(row), indexOf(column));
}

for (const node of document.querySelectorAll("[data-add]")) node.onclick = () => add(node.dataset.add);
byId("no-rates").onsubmit = (event) => {
  event.preventDefault();
  change(() => {
    const place = ensure("rate_per_hour");
    for (const row of unrated()) row[place] = byId("rate").value.trim();
  });
};
byId("undo").onclick = () => {
  table = history.pop();
  save();
};
byId("open-columns").onclick = () => {
  showColumnChoice();
  byId("columns").showModal();
};
byId("new-column").onchange = ({ target }) => addColumn(target.value);
byId("idle-ldc").lastElementChild.onclick = () => addColumn("served_by");
