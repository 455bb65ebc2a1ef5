// Step 5: the plan on map.html's own map, with each edit checked at once.

import { button, byId, counted, fill, make, options, span, whole } from "../shared/dom.js";
import { openStep, patiently, shortageNotice, showFaults } from "../shared/frame.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { ask, read, send } from "../shared/server.js";
import { offerClosures } from "./closing.js";
import { askWhereTo } from "./moving.js";
import { tripCards } from "./trip_cards.js";

const MOST_BROKEN = 4;
let state, results, view, drawing, vehicle = "", busy = false, drawn = 0;
const positions = new Map();

function showVerdict() {
  const { min_slack_minutes: slack, broken, tightest, workload, edited } = state;
  const gain = slack - (state.unedited_slack_minutes ?? results.summary.min_slack_minutes);
  const change = Math.abs(gain) < 0.05 ? "the same as before your edits" : `${Math.abs(gain).toFixed(1)} min ${gain > 0 ? "more" : "less"} than before your edits`;
  fill(
    byId("verdict"),
    shortageNotice(results.summary),
    !edited && results.current && notices(results.warnings.filter(({ code }) => code === "stockouts")),
    make(`p.slack.${slack < 0 ? "bad" : ""}.${broken.length ? "void" : ""}`, make("b", slack === null ? "None" : span(slack)), " least slack", edited && !broken.length && make("span", change)),
    tightest && make("p.soft", "At ", button(state.names[tightest.site], () => choose(tightest.vehicle, tightest.trip), { className: "link" }), `. ${counted(workload.vehicles_used, "vehicle")}, ${counted(workload.trips, "trip")}, ${whole(workload.stops)} stops.`),
    make(`p.rules.${broken.length || slack < 0 ? "bad" : ""}`, broken.length ? `${counted(broken.length, "broken rule")}, so this plan cannot be carried out.` : slack < 0 ? "No rule is broken, but at least one POD runs out." : "No rule is broken."),
    state.under_way && make("p.soft", "This plan is under way, so only the trips that have not started can be edited. ", make("a", { href: "changed" }, "Log what has happened")),
    !results.current && make("p.notice.todo", "The inputs have changed since this plan was made. ", results.under_way ? make("a", { href: "changed#replan" }, "Replan on the board") : make("a", { href: "plan" }, "Plan again")),
  );
  const items = broken.slice(0, MOST_BROKEN).map((one) => make("li", `${one.message}. `, one.trip && button("Show", () => choose(one.vehicle, one.trip), { className: "link" })));
  fill(byId("broken"), items.length > 0 && make("ul.faults", items, broken.length > MOST_BROKEN && make("li", `and ${whole(broken.length - MOST_BROKEN)} more`)));
  byId("undo").disabled = !state.can_undo;
  byId("discard").disabled = !edited;
  Object.assign(byId("publish"), { hidden: !edited, disabled: broken.length > 0 });
  byId("next").hidden = edited;
  byId("publish-note").textContent = !edited ? "" : broken.length ? "Fix the broken rules, or undo, to publish." : "The papers change only when you publish.";
}

function showDriver() {
  const working = state.drivers.filter((driver) => !driver.spare);
  if (!working.some((driver) => driver.vehicle === vehicle)) vehicle = "";
  options(byId("driver"), [["", "Choose a driver to edit"], ...working.map((driver) => [driver.vehicle, `${driver.vehicle} (${driver.fleet})`])], vehicle);
  byId("driving").hidden = Boolean(drawing?.active);
  document.body.classList.toggle("editing", Boolean(vehicle));
  const focused = document.activeElement.name;
  fill(byId("editor"), vehicle && tripCards(state, vehicle, { edit, move, look: (trip) => choose(vehicle, trip), back: () => choose("") }));
  if (focused) [...byId("editor").querySelectorAll("[name]")].find((node) => node.name === focused)?.focus();
}

function select(name, trip) {
  vehicle = name;
  showDriver();
  byId("editor").querySelector(`[data-trip="${trip}"]`)?.scrollIntoView({ block: "nearest" });
}

function choose(name, trip) {
  select(name, trip);
  if (positions.size) view.choose((name && view.find(name, trip)) || null);
}

// The verdict comes first, and the map follows, since its lines take longer.
async function showMap() {
  const turn = (drawn += 1);
  byId("map").ariaBusy = "true";
  const data = await ask("plan_map");
  if (turn !== drawn) return;
  byId("map").ariaBusy = "false";
  document.body.classList.toggle("mapless", !data);
  if (!data) return;
  for (const site of data.sites) positions.set(site.id, L.latLng(site.latitude, site.longitude));
  view.show(data);
  const shown = view.chosen?.vehicle ?? "";
  if (shown !== vehicle) view.choose((vehicle && view.find(vehicle)) || null);
}

// A second edit would name trips by numbers that the first may have changed.
async function change(name, given, then) {
  if (busy) return;
  busy = true;
  byId("side").ariaBusy = "true";
  try {
    state = await send(name, given);
  } finally {
    busy = false;
    byId("side").ariaBusy = "false";
  }
  showFaults([]);
  vehicle = then ?? vehicle;
  showVerdict();
  showDriver();
  await showMap();
}

const edit = (kind, details) => change("edit", { kind, details }, details.to_vehicle);

async function move(trip, site) {
  const wanted = await askWhereTo(state, trip, site, positions);
  if (wanted) await edit(...wanted);
}

byId("driver").onchange = ({ target }) => choose(target.value);
byId("undo").onclick = () => change("undo");
byId("discard").onclick = () => change("discard");
byId("publish").onclick = async () => {
  if (await runJob("publish")) location.assign("share");
};
addEventListener("keydown", (event) => {
  if ((event.ctrlKey || event.metaKey) && event.key === "z" && event.target.tagName !== "INPUT") byId("undo").click();
});

openStep(async (overview) => {
  ({ results } = overview);
  byId("side").append(byId("panel"));
  document.body.classList.add("mapless");
  if (!results.summary) {
    fill(byId("verdict"), make("p", "There is no plan yet. ", make("a", { href: "plan" }, "Make one")));
    return;
  }
  if (overview.offline) byId("tiles").closest("label").hidden = true;
  const map = L.map(byId("map"), { maxZoom: 18, zoomSnap: 0.25 }).setView([39, -96], 4);
  L.control.scale().addTo(map);
  view = new PlanMap(map, {
    onDriver: (driver) => select(driver.vehicle),
    onTrip: (trip) => select(trip.vehicle, trip.trip),
    onStop: ({ trip, site }) => !trip.past && Boolean(move(trip, site.id)),
  });
  // A closure that cuts a site off leaves no plan to show, and must still be there to remove.
  drawing = offerClosures(map, await ask("closures"), results.summary.now_minute !== undefined, () => state && showDriver());
  state = await patiently(read("verdict"), "Opening the plan");
  showVerdict();
  showDriver();
  await patiently(showMap(), "Drawing the map");
  if (location.hash === "#mid-event" && !byId("close-road").hidden) byId("close-road").click();
}, { withPlan: true });
