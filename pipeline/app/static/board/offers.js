// Replanning: the options side by side, and what came of the one that was adopted.
import { counted, fill, make, span, whole } from "../shared/dom.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { action, part, redraw } from "./elements.js";
import { change, faultsOf, refresh, say } from "./store.js";

/** @typedef {import("./types.js").Offer} Offer */
/** @typedef {import("./types.js").Board} Board */

/** @type {Record<string, string>} */
const TITLES = { carry_on: "Carry on", small_change: "A small change", most_slack: "The most slack" };
const MOST_DRIVERS_OPEN = 3;

/** @type {Board} */
let board;
let drawn = "";

/** @param {string} id A section, whose heading takes the focus. */
function turnTo(id) {
  part(id).hidden = false;
  part("main").scrollTo(0, 0);
  part(`${id}-title`).focus();
}

/** @param {import("./types.js").DriverChange[]} drivers */
export function changeList(drivers) {
  return make(
    "dl.changes",
    drivers.flatMap(({ vehicle, trips }) => [
      make("dt", vehicle),
      trips.map(([shipment, words]) =>
        make("dd", shipment > 0 && make("b", `Shipment ${shipment}: `), words),
      ),
    ]),
  );
}

/**
 * @param {string} title
 * @param {import("./types.js").Message[]} lines
 */
export function showOutcome(title, lines) {
  const drivers = board.changes ?? [];
  part("outcome-title").textContent = `${title} Plan ${board.plan.number} is in force.`;
  fill(part("outcome-lines"), notices(lines));
  fill(part("outcome-changes"), drivers.length > 0 && changeList(drivers));
  say([]);
  turnTo("outcome");
}

/** @param {Offer} offer */
async function adopt({ kind, drivers, sites, remarks }) {
  try {
    if (!(await runJob("adopt", { kind }))) return;
  } finally {
    await refresh();
  }
  const text = `Hand out new sheets for ${counted(drivers.length, "driver")} and ${counted(sites.length, "site")}.`;
  showOutcome("Adopted.", [...remarks, { code: "", severity: "info", text }]);
}

/**
 * @param {Offer} offer
 * @param {boolean} stale
 */
function offerCard(offer, stale) {
  const { kind, outlook, same_as: twin, drivers, sites } = offer;
  const { people_without: without, people_waiting: waiting, slack_minutes: slack } = outlook;
  /** @type {[string, string, boolean?][]} */
  const lines = [
    ["People who go without", whole(without), without > 0],
    ["People who wait at an empty POD", whole(waiting), waiting > 0],
    ["Least remaining slack", slack === null ? "no stop left" : span(slack), (slack ?? 0) < 0],
    ["Drivers with a new sheet", whole(drivers.length)],
    ["Sites with a new sheet", whole(sites.length)],
  ];
  const card = make(
    "div.offer",
    { role: "group", ariaLabel: TITLES[kind] },
    make("h3", TITLES[kind]),
    make(
      "table.figures-table",
      lines.map(([title, figure, bad]) =>
        make("tr", make("th", { scope: "row" }, title), make(bad ? "td.bad" : "td", make("b", figure))),
      ),
    ),
    offer.adoptable &&
      action(kind, `Adopt: ${TITLES[kind].toLowerCase()}`, () => adopt(offer), {
        disabled: stale,
        className: kind === "small_change" && !stale ? "primary" : "",
      }),
    twin ? make("p.twin", `This is the same plan as "${TITLES[twin]}".`) : details(offer),
  );
  card.dataset.kind = kind;
  return card;
}

/** @param {Offer} offer */
function details({ remarks, drivers, sites }) {
  return [
    notices(remarks),
    drivers.length > 0 &&
      make(
        "details",
        { open: drivers.length <= MOST_DRIVERS_OPEN },
        make("summary", "What differs for each driver"),
        changeList(drivers),
      ),
    sites.length > 0 && make("details", make("summary", "The sites"), make("p", sites.join(", "))),
  ];
}

/** @param {Board} shown */
export function showOffers(shown) {
  board = shown;
  const { offers } = shown;
  part("offers").hidden = !offers;
  // Drawing them again each minute would close what the reader has opened.
  const before = drawn;
  drawn = JSON.stringify(offers);
  if (!offers || drawn === before) return;
  part("offers-title").textContent = `Options as of ${offers.time}. Nothing changes until you adopt one.`;
  const outdated = make(
    "span",
    "These are out of date: the log, the time, the plan or the scenario has changed.",
  );
  redraw(
    part("offer-list"),
    offers.stale && make("p.notice.todo", outdated, action("again", "Replan again", replan)),
    notices(offers.remarks),
    offers.offers.map((offer) => offerCard(offer, offers.stale)),
  );
}

export async function replan(share = false) {
  part("outcome").hidden = part("too-little").hidden = true;
  let tooLittle = false;
  try {
    await runJob("replan", { share });
  } catch (error) {
    if (faultsOf(error)[0].code === "time_not_set") part("time-now").focus();
    tooLittle = faultsOf(error)[0].code === "too_little_left";
    if (!tooLittle) throw error;
    fill(
      part("too-little-why"),
      faultsOf(error).map(({ text }) => make("p", text)),
    );
  } finally {
    await refresh();
  }
  if (tooLittle) turnTo("too-little");
  else if (board.offers) {
    turnTo("offers");
    part("offers").scrollIntoView({ block: "nearest" });
  }
}

export function wireOffers() {
  part("replan").onclick = () => replan();
  part("share").onclick = () => replan(true);
  part("dismiss-offers").onclick = async () => (await change("dismiss_offers")) && part("replan").focus();
  part("close-outcome").onclick = () => {
    part("outcome").hidden = true;
    part("time-now").focus();
  };
}
