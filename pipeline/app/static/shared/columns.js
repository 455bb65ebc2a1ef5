// Which heading is taken for which of podroute's columns.

import { fill, make, options } from "./dom.js";

const USUAL = ["name", "address", "city", "zip", "latitude", "longitude", "rate_per_hour"];

export function showColumns(node, { columns, titles }, samples, chosen) {
  const row = (column) => {
    const select = make("select", { ariaLabel: titles[column], name: column, onchange: () => chosen(column, select.value) });
    options(select, [["", "None"], ...Object.keys(samples).map((heading) => [heading, heading])], columns[column]);
    return make("tr", make("th", titles[column]), make("td", select), make("td.sample", (samples[columns[column]] ?? []).join(" · ")));
  };
  const [open, focused] = [node.querySelector("details")?.open, node.contains(document.activeElement) && document.activeElement.name];
  const shown = (column) => USUAL.includes(column) || columns[column];
  const every = Object.keys(columns);
  fill(
    node,
    make("table.columns", make("tr.soft", make("td", "Used as"), make("td", "Your column"), make("td", "Its first cells")), every.filter(shown).map(row)),
    make("details", { open }, make("summary", "Other columns that podroute can use"), make("table.columns", every.filter((one) => !shown(one)).map(row))),
  );
  if (focused) node.querySelector(`[name="${focused}"]`).focus();
}
