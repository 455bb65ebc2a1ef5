// Step 1: from a list to a table of sites.

import { showColumns } from "../shared/columns.js";
import { byId, counted, fill, options } from "../shared/dom.js";
import { fileChoice, takesFiles } from "../shared/file_choice.js";
import { faultList, openStep, overview, patiently, showFaults } from "../shared/frame.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { read, send } from "../shared/server.js";
import { openTable } from "./site_table.js";

const given = { sites: "", columns: {} };

function turnTo(part) {
  for (const id of ["start", "matching", "table"]) byId(id).hidden = id !== part;
  byId("back").hidden = byId("use-list").hidden = part !== "matching";
  byId("next").hidden = part !== "table";
}

async function preview() {
  const found = await patiently(send("preview", { file: given.sites, columns: given.columns }), "Reading your list");
  showFaults([]);
  byId("list-summary").textContent = `${given.sites.replace(/^inputs\//, "")} has ${counted(found.rows, "row")}. Its other columns are kept as they are.`;
  byId("sheet-choice").hidden = !found.sheets.length;
  options(byId("sheet"), [["", "The most likely"], ...found.sheets.map((title) => [title, title])], given.columns.sheet ?? "");
  showColumns(byId("list-columns"), found, found.samples, (column, heading) => {
    for (const [other, taken] of Object.entries(found.columns)) if (heading && taken === heading) given.columns[other] = "";
    given.columns[column] = heading;
    preview();
  });
  fill(byId("list-faults"), faultList(found.faults), notices(found.warnings));
  byId("use-list").disabled = found.faults.length > 0;
  turnTo("matching");
}

async function showTable(said) {
  openTable(await read("grid"), said);
  turnTo("table");
}

takesFiles(byId("drop"), byId("list-file"), (name) => {
  Object.assign(given, { sites: name, columns: {} });
  return preview();
});
for (const node of document.querySelectorAll("#area [data-file]")) {
  node.replaceWith(fileChoice(node.previousElementSibling.textContent, "", (name) => { given[node.dataset.file] = name; }));
}
byId("sheet").onchange = ({ target }) => {
  given.columns = target.value ? { sheet: target.value } : {};
  preview();
};
for (const id of ["example", "rules-example"]) {
  byId(id).onclick = async () => {
    await send("example", { county_rules: id === "rules-example" });
    await showTable();
  };
}
byId("use-list").onclick = async () => {
  const counties = byId("county").value.split(";").map((name) => name.trim()).filter(Boolean);
  const said = await runJob("begin", { given: { ...given, counties } });
  await overview();
  if (said) await showTable(said);
};
byId("another").onclick = () => turnTo("start");

openStep(async ({ name, folder, offline }, ended) => {
  byId("folder").textContent = folder;
  const offer = (begun) => {
    byId("first-time").hidden = begun;
    byId("second-time").hidden = !begun;
  };
  offer(name !== null);
  byId("another").addEventListener("click", () => offer(true));
  if (offline) byId("county-note").textContent = "The network is off, so this needs a county that was downloaded before.";
  if (name === null) turnTo("start");
  else {
    await showTable(ended?.name === "begin" ? ended.output : null).catch((error) => {
      turnTo("start");
      throw error;
    });
  }
});
