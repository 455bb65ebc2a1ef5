// Asks to which driver a stop, or a whole POD, should go.

import { byId, counted, options } from "../shared/dom.js";

// Those who may serve the site, with the ones who pass nearest first.
function offered(state, from, site, positions) {
  const metres = new Map();
  for (const { vehicle, stops } of state.trips) {
    const apart = stops.filter((stop) => stop.site !== site).map((stop) => positions.get(site)?.distanceTo(positions.get(stop.site)) ?? Infinity);
    metres.set(vehicle, Math.min(metres.get(vehicle) ?? Infinity, ...apart));
  }
  const rank = ({ vehicle, spare }) => (vehicle === from ? 3e9 : spare ? 2e9 : Math.min(metres.get(vehicle), 1e9));
  const note = (driver) => (driver.vehicle === from ? "the same driver" : driver.spare ? `not in use, ${driver.fleet}` : rank(driver) < 1e9 ? `has a stop ${(rank(driver) / 1000).toFixed(1)} km away` : driver.fleet);
  const able = state.drivers.filter(({ base }) => state.bases[site]?.includes(base));
  return able.sort((a, b) => rank(a) - rank(b)).map((driver) => [driver.vehicle, `${driver.vehicle}: ${note(driver)}`]);
}

// Gives the kind of edit and its details, or null.
export function askWhereTo(state, { vehicle, trip }, site, positions) {
  const [dialog, driver, onTrip] = ["moving", "to-vehicle", "to-trip"].map(byId);
  const { what } = dialog.firstElementChild.elements;
  byId("moving-title").textContent = `Move ${state.names[site]}`;
  options(driver, offered(state, vehicle, site, positions));
  const update = () => {
    const trips = state.trips.filter((one) => one.vehicle === driver.value && !(one.vehicle === vehicle && one.trip === trip));
    options(onTrip, [["", "Whichever suits"], ...trips.map((one) => [one.trip, `Trip ${one.trip}: ${one.start}, ${counted(one.stops.length, "stop")}`]), ["0", "A trip of its own"]]);
    byId("to-trip-field").hidden = what.value === "pod";
  };
  for (const node of [driver, ...what]) node.onchange = update;
  update();
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      const to = { site, to_vehicle: driver.value };
      const one = ["move_stop", { vehicle, trip, ...to, to_trip: onTrip.value ? Number(onTrip.value) : null }];
      resolve(dialog.returnValue && driver.value ? (what.value === "pod" ? ["move_pod", to] : one) : null);
    };
  });
}
