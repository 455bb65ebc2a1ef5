// The log in plain words, and the forms that add a row to it or correct one.
import { counted, fill, make, sentence } from "../shared/dom.js";
import { withArrowKeys } from "./arrow_keys.js";
import { action, dialogPart, field, formPart, part, redraw } from "./elements.js";
import { enter } from "./store.js";

/** @typedef {import("./types.js").Row} Row */
/** @typedef {import("./types.js").Cells} Cells */

/** @type {Record<string, string[]>} The fields of each event, beside its time and its note. */
const FIELDS = {
  wave: ["wave", "regimens"],
  left: ["shipment"],
  "not left": ["shipment"],
  delivered: ["shipment", "site", "regimens"],
  lost: ["vehicle"],
  back: ["vehicle"],
  count: ["site", "regimens"],
  rate: ["site", "regimens"],
};
const OPTIONAL = ["wave", "shipment", "vehicle", "site", "regimens"];
const settleKeys = withArrowKeys(part("log"));

/** @type {Map<string, string>} By vehicle. A spare one is known to the log only with its fleet. */
let fleets = new Map();

/** @param {HTMLFormElement} form */
const typedIn = (form) => /** @type {Cells} */ (Object.fromEntries(new FormData(form)));

/** @param {Row} row */
const isFaulty = (row) => row.remarks.some((one) => one.severity === "fault");

function showFields() {
  const form = formPart("row-form");
  const used = FIELDS[field(form, "event").value] ?? OPTIONAL;
  for (const name of OPTIONAL) {
    const input = field(form, name);
    input.disabled = /** @type {HTMLElement} */ (input.parentElement).hidden = !used.includes(name);
  }
}

/**
 * @param {Row | null} row None, to add one.
 * @param {number | null} index
 */
function openRow(row, index) {
  const [form, dialog] = [formPart("row-form"), dialogPart("row-dialog")];
  const refusal = /** @type {HTMLElement} */ (form.querySelector(".refusal"));
  /** @type {Cells} */
  const shown = row ? { ...row.cells, time: row.time, site: row.site } : { event: "delivered" };
  for (const name of ["event", "time", "note", ...OPTIONAL]) field(form, name).value = shown[name] ?? "";
  part("row-title").textContent = row ? "Correct this row" : "Add a row to the log";
  const faults = row?.remarks.filter((one) => one.severity === "fault") ?? [];
  refusal.textContent = faults.map((one) => sentence(one.text)).join(" ");
  showFields();
  form.onsubmit = async (event) => {
    event.preventDefault();
    const cells = typedIn(form);
    if (row && cells.time === row.time) cells.time = row.cells.time;
    if ("vehicle" in cells) cells.fleet = fleets.get(cells.vehicle) ?? row?.cells.fleet ?? "";
    // A row that was typed in a spreadsheet may name its trip by vehicle and number.
    if (row && cells.shipment === "")
      Object.assign(cells, { vehicle: row.cells.vehicle, trip: row.cells.trip });
    if (!(await enter({ cells, row: index, was: row?.cells }, refusal))) return;
    dialog.close();
    /** @type {HTMLElement | null} */ (part("log").querySelector(`[data-key="correct ${index}"]`))?.focus();
  };
  dialog.showModal();
  if (row)
    field(form, row.cells.regimens && !field(form, "regimens").disabled ? "regimens" : "time").select();
}

/**
 * @param {Row} row
 * @param {number} index
 */
function rowLine(row, index) {
  const line = make(
    `div.row.${isFaulty(row) ? "faulty" : ""}`,
    make(
      "div",
      row.words,
      row.cells.note && make("small", row.cells.note),
      row.remarks.map((one) => make(`small.${one.severity}`, sentence(one.text))),
    ),
    action(`correct ${index}`, "Correct", () => openRow(row, index), { ariaLabel: `Correct: ${row.words}` }),
    action(`remove ${index}`, "Remove", () => enter({ row: index, was: row.cells }), {
      ariaLabel: `Remove: ${row.words}`,
    }),
  );
  line.dataset.line = String(index);
  return line;
}

/** @param {import("./types.js").Board} board */
export function showLog({ log, sites, timeline }) {
  const empty = make(
    "p.soft",
    "Nothing is logged yet. Whatever is not logged is taken to have gone as planned.",
  );
  redraw(part("log"), log.length ? log.map(rowLine).reverse() : empty);
  settleKeys();
  const faulty = log.filter(isFaulty).length;
  const textContent = `The log: ${counted(log.length, "row")}${faulty ? `, ${faulty} left out` : ""}`;
  Object.assign(part("to-log"), { hidden: false, textContent, className: faulty ? "bad" : "" });
  fleets = new Map(timeline?.drivers.map((one) => [one.vehicle, one.fleet]));
  suggest(part("site-names"), sites);
  suggest(part("vehicle-names"), [...fleets.keys()]);
}

/**
 * A list that is filled again closes, even while someone is choosing from it.
 * @param {HTMLElement} list
 * @param {string[]} names
 */
function suggest(list, names) {
  if (list.textContent !== names.join(""))
    fill(
      list,
      names.map((name) => new Option(name)),
    );
}

export function showFirstFault() {
  /** @type {HTMLElement | null} */ (part("log").querySelector(".faulty button"))?.focus();
}

export function wireLog() {
  const form = formPart("site-form");
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (!(await enter({ cells: typedIn(form) }, form.querySelector(".refusal")))) return;
    for (const name of ["site", "regimens", "time"]) field(form, name).value = "";
    field(form, "site").focus();
  };
  part("to-log").onclick = () => {
    part("log-title").scrollIntoView();
    (part("log").querySelector("button") ?? part("log-title")).focus();
  };
  part("add-row").onclick = () => openRow(null, null);
  part("row-cancel").onclick = () => dialogPart("row-dialog").close();
  field(formPart("row-form"), "event").onchange = showFields;
}
