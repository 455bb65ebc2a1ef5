// Each driver's trips on a timeline, beside the buttons for what that driver is likely to report next.
import { make } from "../shared/dom.js";
import { withArrowKeys } from "./arrow_keys.js";
import { action, part, redraw } from "./elements.js";
import { enter } from "./store.js";
import { clearPanel, departure, STARTS, tripPanel } from "./trip_panel.js";

/** @typedef {import("./types.js").Driver} Driver */
/** @typedef {import("./types.js").Trip} Trip */
/** @typedef {(minute: number) => number} Scale From a minute to a percentage of the timeline's width. */

const settleKeys = withArrowKeys(part("drivers"));

/** @type {import("./types.js").Board} */
let board;
/** @type {number | null} The shipment whose panel is open. */
let opened = null;

/** @param {number} shipment */
function toggle(shipment) {
  opened = opened === shipment ? null : shipment;
  clearPanel();
  showDrivers(board);
  const drivers = part("drivers");
  drivers.querySelector(".panel")?.scrollIntoView({ block: "nearest" });
  const next = opened === null ? `[data-key="trip ${shipment}"]` : ".panel button";
  /** @type {HTMLElement | null} */ (drivers.querySelector(next))?.focus();
}

/**
 * @param {HTMLElement} node
 * @param {number} percent
 */
function placed(node, percent) {
  node.style.left = `${percent}%`;
  return node;
}

/**
 * @param {Trip} trip
 * @param {Scale} scale
 */
function bar(trip, scale) {
  const troubled = trip.stops.some(
    (stop) => stop.time === null || (stop.progress !== "done" && (stop.slack_minutes ?? 0) < 0),
  );
  const state = trip.logged ? "logged" : trip.started ? "assumed" : "";
  const words = `Shipment ${trip.shipment}: ${departure(trip)}${troubled ? "; a stop is late or not made" : ""}`;
  const dots = trip.stops.flatMap(({ minute, logged }) =>
    minute === null
      ? []
      : placed(
          make(`i.${logged ? "logged" : ""}`),
          (100 * (minute - trip.start)) / (trip.end - trip.start || 1),
        ),
  );
  const text = `${troubled ? "!" : ""}${trip.logged ? "✓" : ""}${trip.shipment}`;
  const made = action(`trip ${trip.shipment}`, [text, dots], () => toggle(trip.shipment), {
    className: `bar ${state} ${troubled ? "trouble" : ""}`,
    ariaLabel: words,
    title: words,
    ariaExpanded: String(opened === trip.shipment),
  });
  made.style.width = `${scale(trip.end) - scale(trip.start)}%`;
  return placed(made, scale(trip.start));
}

/** @param {Driver} driver */
function nextEntries({ vehicle, trips, next_to_leave: leaving, next_stop: next }) {
  const stop = next && trips.find((trip) => trip.shipment === next[0])?.stops[next[1]];
  /** @param {import("./trip_panel.js").Start} start */
  const depart = ({ text, title, event, drove_off }) =>
    action(
      `${text} ${vehicle}`,
      text,
      () => enter({ cells: { event, shipment: String(leaving) }, drove_off }),
      { ariaLabel: `${text}: shipment ${leaving} of ${vehicle}`, title },
    );
  return [
    make("div.depart", leaving !== null && [make("span", String(leaving)), ...STARTS.map(depart)]),
    make(
      "div.stop",
      stop &&
        action(
          `done ${vehicle}`,
          `Done: ${stop.name}`,
          () => enter({ cells: { event: "delivered", shipment: String(next[0]), site: stop.site } }),
          {
            title: `Shipment ${next[0]} is done at ${stop.name}`,
          },
        ),
    ),
  ];
}

/**
 * @param {Driver} driver
 * @param {Scale} scale
 */
function driverLine(driver, scale) {
  const { vehicle, fleet, trips, out_since: since } = driver;
  const [event, text] = since ? ["back", "Back"] : ["lost", "Lost"];
  const line = make(
    `div.driver.${since ? "out" : ""}`,
    { role: "group", ariaLabel: vehicle },
    make("b", { title: [vehicle, fleet].filter(Boolean).join(", ") }, vehicle),
    make(
      "div.track",
      nowLine(scale),
      trips.map((trip) => bar(trip, scale)),
      !trips.length && make("small", "spare"),
    ),
    since ? make("span.since", `Out of action since ${since}`) : nextEntries(driver),
    action(`outage ${vehicle}`, text, () => enter({ cells: { event, vehicle, fleet } }), {
      ariaLabel: `${text}: ${vehicle}`,
      title: since
        ? "It is empty at its base again"
        : "It is out of action, and what it carries is written off",
    }),
  );
  line.dataset.line = vehicle;
  const open = trips.find((trip) => trip.shipment === opened);
  return [line, open && tripPanel(vehicle, open, () => toggle(open.shipment))];
}

/** @param {Scale} scale */
const nowLine = (scale) => placed(make("i.now"), Math.min(Math.max(scale(board.now.minute), 0), 100));

/** @param {import("./types.js").Board} shown */
export function showDrivers(shown) {
  board = shown;
  const { timeline } = shown;
  part("drivers-card").hidden = !timeline;
  if (!timeline) return;
  /** @type {Scale} */
  const scale = (minute) => (100 * (minute - timeline.start)) / (timeline.end - timeline.start);
  const ticks = timeline.ticks.map(([minute, label]) => placed(make("span", label), scale(minute)));
  const now = nowLine(scale);
  now.append(make("span", "now"));
  redraw(
    part("drivers"),
    make(
      "div.driver.axis",
      { ariaHidden: "true" },
      make("b"),
      make("div.track", ticks, now),
      make("span", "Shipment"),
      make("span", "Next stop"),
      make("span", "Vehicle"),
    ),
    timeline.drivers.map((driver) => driverLine(driver, scale)),
  );
  settleKeys();
}
