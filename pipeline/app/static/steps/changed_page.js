// Something has changed in mid-event: the dispatcher's news, and the plan for the rest.

import { button, byId, counted, fill, make, options, sentence } from "../shared/dom.js";
import { openStep, overview, showFaults } from "../shared/frame.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { ScenarioForm, showTotals } from "../shared/scenario_form.js";
import { read, send } from "../shared/server.js";
import { happenings } from "./happenings.js";

const CHANGES = { route: "Other stops", new: "New trip", cancelled: "Canceled", time: "Other time", load: "Other load", "time and load": "Other time and load" };
let state, news;

async function save() {
  const before = state.now;
  state = await send("save_news", { news });
  showNow();
  if (state.now !== before) showHappened();
}

function showNow() {
  byId("now-field").classList.toggle("wrong", Boolean(state.now_fault));
  byId("now-field").lastElementChild.textContent = state.now_fault ? sentence(state.now_fault) : state.now;
  const told = [[news.missed.length, "stop", "did not happen"], [Object.keys(news.actual).length, "real time", "given"]];
  byId("told").textContent = told.filter(([number]) => number).map(([number, noun, what]) => `${counted(number, noun)} ${what}.`).join(" ");
}

function showHappened() {
  const vehicle = byId("whose").value;
  fill(byId("happened"), vehicle && (state.now ? happenings(state, news, vehicle, save) : make("tr", make("th", "Give the time now first."))));
}

function showCounts() {
  const change = (site, text) => {
    if (text === null) delete news.counts[site];
    else news.counts[site] = text;
    return save();
  };
  fill(byId("counts"), Object.entries(news.counts).map(([site, text]) => make(
    "tr",
    make("td", state.names[site] ?? site),
    make("td", make("input", { value: text, name: site, placeholder: "regimens", ariaLabel: `Regimens at ${state.names[site]}`, onchange: ({ target }) => change(site, target.value) })),
    make("td", button("×", () => change(site, null).then(showCounts), { className: "icon", ariaLabel: "Remove this count" })),
  )));
  options(byId("count-site"), [["", "Add a site…"], ...Object.entries(state.names).filter(([site]) => !(site in news.counts)).sort((a, b) => a[1].localeCompare(b[1]))]);
}

function showNews() {
  const vehicles = [...new Set(state.stops.map((stop) => stop.vehicle))].sort();
  byId("time-now").value = news.now;
  fill(byId("lost"), vehicles.map((vehicle) => make("label", make("input", {
    type: "checkbox",
    checked: news.lost.includes(vehicle),
    onchange: ({ target }) => {
      news.lost = target.checked ? [...news.lost, vehicle] : news.lost.filter((one) => one !== vehicle);
      save();
    },
  }), vehicle)));
  options(byId("whose"), [["", "Choose a driver"], ...vehicles.map((vehicle) => [vehicle, vehicle])]);
  showNow();
  showCounts();
  showHappened();
}

function showOutcome({ headline, warnings }) {
  fill(byId("outcome-lines"), notices([...headline, ...warnings.filter(({ text }) => !headline.some((line) => line.text === text))]));
  const named = (stops) => stops.split("; ").map((stop) => stop.replace(/^.*(?= \(\d+\)$)/, (site) => state.names[site] ?? site)).join(", ");
  const trip = (start, stops) => make("td", start && [make("b", start), " ", named(stops)]);
  const rows = state.changes.map((row) => make("tr", make("td", `${row.vehicle}, trip ${row.trip || row.old_trip}`), make("td", CHANGES[row.change] ?? row.change), trip(row.start_minute, row.stops), trip(row.old_start_minute, row.old_stops)));
  fill(byId("changes"), rows.length > 0 && make("table.figures-table", make("tr", ["Driver", "Change", "Now, with regimens", "Before"].map((title) => make("th", title))), rows));
}

function turnTo(part) {
  byId("outcome").hidden = part !== "outcome";
  byId("news").hidden = byId("replan").hidden = byId("totals").hidden = part !== "news";
}

async function show({ results }) {
  const { summary, current } = results;
  byId("no-plan").hidden = Boolean(summary);
  if (!summary) return;
  const draw = (form) => ["waves", "fleet"].forEach((id, index) => fill(byId(id), form.card(["supply", "fleet"][index])));
  new ScenarioForm(await read("form"), draw, ({ totals }) => showTotals(byId("totals"), totals));
  state = await read("situation");
  ({ news } = state);
  showNews();
  if (state.changes) showOutcome(results);
  turnTo(state.changes && current && !news.now ? "outcome" : "news");
}

byId("time-now").onchange = ({ target }) => {
  news.now = target.value.trim();
  save();
};
byId("count-site").onchange = ({ target }) => {
  news.counts[target.value] = "";
  const site = target.value;
  showCounts();
  [...byId("counts").querySelectorAll("input")].find((input) => input.name === site).focus();
};
byId("whose").onchange = showHappened;
byId("again").onclick = () => turnTo("news");
byId("replan").onclick = async () => {
  showFaults(news.now ? [] : [{ text: "Give the time now first." }]);
  if (!news.now) return byId("time-now").focus();
  return (await runJob("replan", { news })) && show(await overview(read));
};
openStep(show, { withPlan: true });
