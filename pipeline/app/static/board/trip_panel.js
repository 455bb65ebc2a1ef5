// One trip, opened under its driver: every stop, and all that can be logged of it.
import { make, span, whole } from "../shared/dom.js";
import { action } from "./elements.js";
import { change, enter } from "./store.js";

/** @typedef {import("./types.js").Trip} Trip */

/** @typedef {{ text: string, title: string, event: string, drove_off?: boolean }} Start */

/** @type {Start[]} What can be said of a trip at its base. The log's `left` is the start of loading. */
export const STARTS = [
  { text: "Not loading", title: "Its loading has not started yet", event: "not left" },
  { text: "Loading", title: "Its loading has just started", event: "left" },
  { text: "Drove off", title: "It is loaded, and has just driven off", event: "left", drove_off: true },
];

// These last through a redraw, and with them what has been typed.
const time = make("input", { placeholder: "now", size: 12, autocomplete: "off" });
const refusal = make("p.refusal", { role: "alert" });
time.dataset.key = "panel time";

export function clearPanel() {
  time.value = refusal.textContent = "";
}

/** @param {Trip} trip */
export function departure({ logged, started, time: at, planned }) {
  if (at === null) return `can never leave; was to load from ${planned}`;
  const state = logged
    ? `loading from ${at}, as logged`
    : started
      ? `taken as loading from ${at}`
      : `to load from ${at}`;
  return at === planned ? state : `${state} (planned ${planned})`;
}

/** @param {import("./types.js").Stop} stop */
function progress({ progress: state, logged, time: at }) {
  if (at === null) return make("td.bad", "not made");
  if (state !== "done") return make("td", `expected ${at}`);
  return logged ? make("td", make("b", `✓ done ${at}`)) : make("td.soft", `taken as done ${at}`);
}

/**
 * @param {string} vehicle
 * @param {Trip} trip
 * @param {() => void} close
 */
export function tripPanel(vehicle, trip, close) {
  /** @param {Record<string, string>} cells */
  const log = async (cells, droveOff = false) => {
    const all = { ...cells, shipment: String(trip.shipment), time: time.value };
    if (await enter({ cells: all, drove_off: droveOff }, refusal)) clearPanel();
  };
  const keep = make("input", {
    type: "checkbox",
    checked: trip.kept,
    onchange: () => change("keep_trip", { vehicle, trip: trip.number, kept: keep.checked }, refusal),
  });
  keep.dataset.key = "panel keep";
  const stops = trip.stops.map((stop, place) =>
    make(
      "tr",
      make("th", { scope: "row" }, stop.name),
      make("td", whole(stop.time === null ? stop.planned_regimens : stop.regimens)),
      make("td", stop.planned),
      progress(stop),
      make(
        (stop.slack_minutes ?? 0) < 0 ? "td.bad" : "td",
        stop.slack_minutes === null ? "" : span(stop.slack_minutes),
      ),
      make(
        "td",
        action(`panel stop ${place}`, "Done", () => log({ event: "delivered", site: stop.site }), {
          ariaLabel: `Done at ${stop.name}`,
        }),
      ),
    ),
  );
  const titles = ["Stop", "Regimens", "Planned", "Now", "Slack", "Log it"];
  return make(
    "div.panel",
    {
      role: "group",
      ariaLabel: `Shipment ${trip.shipment}`,
      onkeydown: (/** @type {KeyboardEvent} */ { key }) => key === "Escape" && close(),
    },
    make(
      "p",
      make("b", `Shipment ${trip.shipment}`),
      `, trip ${trip.number} of ${vehicle}: ${departure(trip)}`,
    ),
    make(
      "div.toolbar",
      STARTS.map(({ text, event, drove_off }) =>
        action(`panel ${text}`, text, () => log({ event }, drove_off)),
      ),
      make("label", "Log at ", time),
      !trip.started && make("label", keep, " Keep it as it is when replanning"),
      make("span.grow"),
      action("panel close", "Close", close),
    ),
    refusal,
    make(
      "table.figures-table",
      make(
        "tr",
        titles.map((title) => make("th", { scope: "col" }, title)),
      ),
      stops,
    ),
  );
}
