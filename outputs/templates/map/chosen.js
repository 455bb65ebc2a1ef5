// The trip or the driver that is chosen: its lines on the map, and its details in the panel.

const ARROW_GAP_PX = 80;
const tripsOf = (chosen) => chosen.trips || [chosen];

function drawArrows(map, layer, points) {
  const pixels = points.map((point) => map.project(point));
  const inView = map.getBounds().pad(1);
  let untilNext = ARROW_GAP_PX / 3;
  pixels.slice(1).forEach((to, index) => {
    const step = to.subtract(pixels[index]);
    const length = Math.hypot(step.x, step.y);
    for (; untilNext < length; untilNext += ARROW_GAP_PX) {
      const at = map.unproject(pixels[index].add(step.multiplyBy(untilNext / length)));
      if (!inView.contains(at)) continue;
      const arrow = element("i", "arrow");
      arrow.style.rotate = `${Math.atan2(step.y, step.x)}rad`;
      iconMarker(at, arrow, [14, 14], { interactive: false, pane: "arrows" }).addTo(layer);
    }
    untilNext -= length;
  });
}

// A driver with no round has no one order, so their stops get no numbers.
function numberedSites(chosen) {
  return chosen.trips ? chosen.round || [] : chosen.stops.map((stop) => stop.site);
}

function drawChosen(map, layer, chosen, view) {
  const legs = tripsOf(chosen).flatMap((trip) => trip.legs).sort((a, b) => slackOf(b.stop || {}) - slackOf(a.stop || {}));
  const tightest = [...new Map(legs.map((leg) => [`${leg.line} ${Boolean(leg.stop)}`, leg])).values()];
  for (const { points } of tightest.filter((leg) => !leg.stop)) {
    L.polyline(points, { className: "home", color: "#6d767e", weight: 2, dashArray: "2 6" }).bindTooltip("The way back", { sticky: true }).addTo(layer);
  }
  const order = numberedSites(chosen);
  const arrowed = new Set();
  for (const { points, stop } of tightest.filter((leg) => leg.stop)) {
    L.polyline(points, { className: "leg", ...lineStyle(stop, 1), weight: isTight(stop) ? 6.5 : 3.5 }).addTo(layer);
    // Several drives to one stop share most of their roads, and their arrows would pile up.
    if (!chosen.trips || !arrowed.has(stop.site)) drawArrows(map, layer, points);
    arrowed.add(stop.site);
  }
  const numbers = new Map();
  order.forEach((site, index) => numbers.set(String(site.position), [...(numbers.get(String(site.position)) || []), [index + 1, site]]));
  for (const here of numbers.values()) {
    const [number, site] = here[0];
    const open = () => openSite(map, site, view);
    iconMarker(site.position, element("i", "stop-number", here.map(([one]) => one).join(", ")), [20, 20], { zIndexOffset: 500 })
      .bindTooltip(() => element("span", "", site.name))
      .on("click", () => (chosen.trips ? view.pickSite(site, open) : view.pickStop(chosen.stops[number - 1], open))).addTo(layer);
  }
}

const slackCell = (item) => element(isTight(item) ? "b" : "span", "", minutes(item.slack));
const completeCell = (stop) => element("span", "", clock(stop.complete), stop.started && element("small", "", stop.past ? "done" : "under way"));
const standingOf = (trip) => (data.event && trip.progress !== "to do" ? trip.progress : trip.change && (trip.change === "new" ? "new" : `changed: ${trip.change}`));

function tripDetails(map, trip, view) {
  const rows = trip.stops.map((stop) => [
    element(
      "span", "",
      button(() => view.pickStop(stop, () => goToSite(map, stop.site, view)), `${stop.number}. ${stop.site.name}`),
      stop.wait >= 0.5 && element("small", "wait", `Arrives ${clock(stop.arrives)}, and waits ${span(stop.wait)}`),
      stop.site.deadline !== undefined && element("small", "", `Needed by ${clock(stop.site.deadline)}`),
    ),
    completeCell(stop), whole(stop.cases), slackCell(stop),
  ]);
  const pallets = total(trip.stops, (stop) => stop.pallets);
  const load = `${counted(total(trip.stops, (stop) => stop.cases), "case")}${pallets ? ` on ${counted(pallets, "pallet")}` : ", loose,"}`;
  return [
    element(
      "p", "", `Shipment ${trip.shipment}. Loads ${trip.written_off ? "" : `${load} `}at ${trip.base.name} from ${clock(trip.start)}, and is ${trip.progress === "vehicle lost" ? "lost at" : "back at"} ${clock(trip.back)}.`,
      trip.written_off > 0 && ` Of its load, ${counted(trip.written_off, "regimen")} ${trip.written_off === 1 ? "is" : "are"} written off.`,
    ),
    table(["Stop", "Complete", "Cases", "Slack"], rows),
    view.cameFrom !== trip.driver && button(() => view.choose(trip.driver), `All of ${trip.vehicle}'s trips`),
  ];
}

function driverDetails(map, driver, view) {
  const { trips, round } = driver;
  const stops = trips.flatMap((trip) => trip.stops).filter((stop) => driver.past || !stop.past);
  const siteRows = (round || [...new Set(stops.map((stop) => stop.site))]).map((site, index) => {
    const own = stops.filter((stop) => stop.site === site);
    const name = button(() => view.pickSite(site, () => goToSite(map, site, view)), `${round ? `${index + 1}. ` : ""}${site.name}`);
    return round && round.indexOf(site) < index ? [name, "again", "", ""] : [name, whole(own.length), whole(total(own, (stop) => stop.cases)), slackCell(leastSlack(own))];
  });
  const tripRows = trips.map((trip) => [
    element("span", "", button(() => view.choose(trip), `Trip ${trip.trip}`), element("small", "", `shipment ${trip.shipment}`), standingOf(trip) && element("small", "", standingOf(trip))), clock(trip.start), clock(trip.back), whole(trip.stops.length), slackCell(trip),
  ]);
  const waiting = total(stops, (stop) => stop.wait);
  return [
    element("p", "", `Out of ${trips[0].base.name}, from ${clock(trips[0].start)} to ${clock(trips.at(-1).back)}.`, waiting >= 0.5 && ` Waits ${span(waiting)} at gates.`),
    table([(round ? "The round" : "Stops, in no one order") + (data.event && !driver.past ? ", still to make" : ""), "Calls", "Cases", "Slack"], siteRows),
    table(["Trip", "Loads", "Back", "Stops", "Slack"], tripRows),
  ];
}

function describeChosen(map, chosen, view) {
  const { fleet, shift, outages } = chosen.driver || chosen;
  byId("chosen").replaceChildren(...[
    button(() => view.back(), view.cameFrom ? `Back to ${view.cameFrom.title}` : "Back to the whole plan"),
    element("h2", "", chosen.title),
    element("p", "", `${fleet}.`, shift && ` On shift ${shift}.`, outages && ` ${outages}`),
    ...(chosen.trips ? driverDetails : tripDetails)(map, chosen, view),
  ].filter(Boolean));
}
