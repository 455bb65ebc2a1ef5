// One trip, opened under its driver: every stop, and all that can be logged of it.
import { make, span, whole } from "../shared/dom.js";
import { action } from "./elements.js";
import { change, enter } from "./store.js";

/** @typedef {import("./types.js").Trip} Trip */

// These last through a redraw, and with them what has been typed.
const time = make("input", { placeholder: "now", size: 12, autocomplete: "off" });
const refusal = make("p.refusal", { role: "alert" });
time.dataset.key = "panel time";

export function clearPanel() {
  time.value = refusal.textContent = "";
}

/** @param {Trip} trip */
export function departure({ logged, started, time: at, planned }) {
  if (at === null) return `can never leave; was to leave ${planned}`;
  const state = logged ? `left ${at}, as logged` : started ? `taken to have left ${at}` : `to leave ${at}`;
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
  const log = async (cells) => {
    if (await enter({ cells: { ...cells, shipment: String(trip.shipment), time: time.value } }, refusal))
      clearPanel();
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
      action("panel left", "It left", () => log({ event: "left" })),
      action("panel not left", "It has not left", () => log({ event: "not left" })),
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
