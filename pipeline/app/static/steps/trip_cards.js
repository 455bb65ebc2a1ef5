// One driver's trips, with all that can be done to them by mouse or keyboard.

import { button, counted, make, span } from "../shared/dom.js";

let everywhere = false;
let dragged = null;

function stopRow(state, trip, stop, position, actions) {
  const { vehicle, trip: number } = trip;
  const name = state.names[stop.site];
  const reorder = (site, to) => actions.edit("reorder", { vehicle, trip: number, site, position: to, everywhere });
  const shift = (sign, words, to) => button(sign, () => to >= 0 && to < trip.stops.length && reorder(stop.site, to), {
    className: "icon", name: `${words} ${number} ${stop.site}`, title: words, ariaLabel: `${words}: ${name}`, ariaDisabled: String(to < 0 || to >= trip.stops.length),
  });
  const tight = stop.slack !== null && stop.slack <= state.min_slack_minutes + 0.5;
  const row = make(
    "li", { draggable: true },
    make("i.stop-number", String(position + 1)),
    make("span", name),
    make("small", `${stop.complete} · ${counted(stop.cases, "case")}`, stop.slack !== null && [" · ", make(`${tight ? "b" : "span"}.${stop.slack < 0 ? "bad" : ""}`, `slack ${span(stop.slack)}`)]),
    shift("▲", "Earlier", position - 1),
    shift("▼", "Later", position + 1),
    button("Move", () => actions.move(trip, stop.site), { name: `Move ${number} ${stop.site}`, ariaLabel: `Move ${name}` }),
  );
  row.ondragstart = ({ dataTransfer }) => {
    dragged = { trip: number, site: stop.site };
    dataTransfer.setData("text/plain", name);
  };
  row.ondragend = () => { dragged = null; };
  row.ondragover = () => dragged && row.classList.add("over");
  row.ondragleave = () => row.classList.remove("over");
  row.ondrop = () => {
    row.classList.remove("over");
    if (!dragged || (dragged.trip === number && dragged.site === stop.site)) return;
    if (dragged.trip === number) reorder(dragged.site, position);
    else actions.edit("move_stop", { vehicle, ...dragged, to_vehicle: vehicle, to_trip: number });
  };
  return row;
}

function tripCard(state, trip, actions) {
  const minutes = make("input", { type: "number", value: 15, required: true, name: `minutes ${trip.trip}`, ariaLabel: `Minutes to delay trip ${trip.trip}`, title: "Below 0 to bring it forward" });
  const delay = make("form", make("button", { name: `delay ${trip.trip}` }, "Delay"), minutes, "min");
  delay.onsubmit = (event) => {
    event.preventDefault();
    actions.edit("delay", { vehicle: trip.vehicle, trip: trip.trip, minutes: Number(minutes.value) });
  };
  const faulty = state.broken.some((one) => one.vehicle === trip.vehicle && one.trip === trip.trip);
  const title = make("span", button(`Trip ${trip.trip}`, () => actions.look(trip.trip), { className: "link", name: `trip ${trip.trip}` }), make("small", `${trip.start} to ${trip.back}`));
  const card = make(`section.trip.${faulty ? "wrong" : ""}`, make("header", title, delay), make("ol", trip.stops.map((stop, position) => stopRow(state, trip, stop, position, actions))));
  card.dataset.trip = trip.trip;
  return card;
}

export function tripCards(state, vehicle, actions) {
  const trips = state.trips.filter((trip) => trip.vehicle === vehicle);
  const tick = make("input", { type: "checkbox", checked: everywhere, name: "everywhere", onchange: () => { everywhere = tick.checked; } });
  return [
    make("div.pair", button("‹ Whole plan", actions.back, { className: "link" }), trips.length > 1 && make("label.tickbox", tick, "Reorder all trips alike")),
    trips.map((trip) => tripCard(state, trip, actions)),
  ];
}
