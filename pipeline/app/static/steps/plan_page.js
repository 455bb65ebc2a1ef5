// Step 4: making a plan, and choosing a simpler one.

import { button, byId, counted, fill, make, span, tile, whole } from "../shared/dom.js";
import { faultList, openStep, overview, shortageNotice } from "../shared/frame.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { read } from "../shared/server.js";
import { shownFigures } from "../shared/summary.js";
import { tradeoffChart } from "./tradeoff.js";

const MEANING = "A delivery's slack is how late it could be before its POD runs out.";

const madeInMidEvent = (summary) => summary?.now_minute !== undefined;

async function run(name, given) {
  await runJob(name, given);
  show(await overview(read));
}

function showResult({ summary, headline, warnings }) {
  const { slack, bound, most } = shownFigures(summary);
  fill(
    byId("figures"),
    slack === null ? tile("None", "stops left to make") : make(`div.first.${slack < 0 ? "bad" : ""}`, make("b", span(slack)), madeInMidEvent(summary) ? "least remaining slack" : "least slack"),
    bound !== null && tile(span(bound), "no plan can beat"),
    tile(whole(summary.vehicles_used), "vehicles"),
    tile(whole(summary.trips), "trips"),
    tile(whole(summary.stops), "stops"),
    tile(whole(summary.vehicle_hours), "vehicle-hours"),
  );
  const traded = most === null || slack === null ? 0 : most - slack;
  byId("limited").textContent = [
    traded >= 1 && `${span(traded)} of slack was given up to ${madeInMidEvent(summary) ? "change less" : "save work, as step 3 asks"}.`,
    headline.find(({ code }) => code === "limited_by")?.text,
  ].filter(Boolean).join(" ");
  const shown = [...headline.filter(({ severity }) => severity === "alarm"), ...warnings].filter(({ code }) => code !== "short_supply");
  fill(byId("plan-alarms"), shortageNotice(summary), notices(shown.filter(({ severity }) => severity === "alarm")));
  fill(byId("plan-warnings"), notices(shown.filter(({ severity }) => severity !== "alarm")));
}

function showOption(row, summary) {
  const same = row.min_slack_minutes === summary.min_slack_minutes && row.vehicle_hours === summary.vehicle_hours;
  const lines = [["Least slack", "min_slack_minutes", span], ["Vehicles", "vehicles_used"], ["Trips", "trips"], ["Stops", "stops"], ["Different routes", "routes"], ["Vehicle-hours", "vehicle_hours"], ["One driver a POD", "steady", (steady) => (steady ? "Yes" : "No")]];
  fill(
    byId("option"),
    make("table.figures-table", make("tr", make("th"), make("th", "The current plan"), make("th", "The one chosen")), lines.map(([title, key, shown = whole]) => make("tr", make("th", title), make("td", shown(summary[key])), make("td", make("b", shown(row[key])))))),
    button(same ? "This is the current plan" : "Use this plan", () => run("publish_simpler", { name: row.plan }), { disabled: same }),
  );
}

function show({ name, faults, pods, results }) {
  const { summary, current, edited, simpler, under_way: underWay } = results;
  const ready = name !== null && !faults.length;
  const fresh = Boolean(summary) && current;
  byId("not-ready").hidden = ready;
  const unfilled = faults.filter((fault) => fault.unfilled);
  const toFill = unfilled.slice(0, 1).map((fault) => ({ ...fault,  text: `Supply and fleet has ${counted(unfilled.length, "field")} to fill in.` }));
  fill(byId("not-ready").lastElementChild, faultList(name === null ? [{ text: "There are no sites yet.", page: "sites", address: [] }] : [...toFill, ...faults.filter((fault) => !fault.unfilled)]));
  byId("planning").hidden = !ready;
  byId("plan-title").textContent = fresh ? (madeInMidEvent(summary) ? "Your plan for the rest of the event" : "Your plan") : summary ? "The inputs have changed since this plan" : `Ready to plan for ${counted(pods, "POD")}`;
  byId("plan-lead").textContent = summary ? MEANING + (underWay ? " These figures are from when the plan was made. The board has them as they are now." : "") + (edited ? " A new plan sets your unpublished edits aside." : "") : `podroute searches for the plan with the most slack, or with what step 3 says is enough. ${MEANING}`;
  byId("result").hidden = !summary;
  byId("result").classList.toggle("stale", !current);
  if (summary) showResult(results);
  Object.assign(byId("make-plan"), { textContent: underWay ? "Plan again from the very start" : summary ? "Plan again" : "Make the plan", className: fresh || underWay ? "" : "primary" });
  byId("make-plan").onclick = underWay ? () => byId("start-over").showModal() : () => plan(false);
  byId("to-board").hidden = !underWay;
  byId("to-board").classList.toggle("primary", !current);
  byId("next").hidden = !summary;
  byId("next").classList.toggle("primary", fresh);
  byId("simpler").hidden = !fresh || underWay;
  byId("if-under-way").hidden = !summary || current || underWay;
  byId("simplify").hidden = byId("simplify-note").hidden = simpler.length > 0;
  byId("choice").hidden = !simpler.length;
  if (fresh && simpler.length) fill(byId("chart"), tradeoffChart(simpler, summary, (row) => showOption(row, summary)));
}

const plan = (startOver) => run("plan", { time_limit: Number(byId("time-limit").value) || null, start_over: startOver });
byId("start-over-no").onclick = () => byId("start-over").close();
byId("start-over-yes").onclick = () => {
  byId("start-over").close();
  return plan(true);
};
byId("simplify").onclick = async () => {
  await run("simplify");
  byId("simpler").scrollIntoView();
};
openStep(show);
