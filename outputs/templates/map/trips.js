// The trips: which are shown, their lines, and the one that is chosen.
"use strict";

const ARROW_GAP_PX = 80;
const ROUTE_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6b4c00", "#000000"];
const CROWD = L.canvas({ pane: "crowd" }); // far quicker for a state's thousands of lines
const FILTERS = ["wave", "base", "vehicle", "jurisdiction", "slack"];

function fillFilters() {
  const fill = (id, pairs) => byId(id).append(...[...new Map(pairs)].sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true })).map(([value, text]) => new Option(text, value)));
  fill("base", data.trips.map(({ base }) => [base.id, base.name]));
  fill("vehicle", data.trips.map(({ vehicle }) => [vehicle, vehicle]));
  fill("jurisdiction", data.sites.filter((site) => site.jurisdiction && site.stops.length).map((site) => [site.jurisdiction, site.jurisdiction]));
  byId("wave").value = data.trips[0].wave;
}

// The tightest first. At a moment in time, those under way stand in for the wave's.
function filteredTrips(minute) {
  const [wave, base, vehicle, jurisdiction, slack] = FILTERS.map((id) => byId(id).value);
  return data.trips.filter((trip) => (
    (minute === null ? !wave || trip.wave === Number(wave) : underWay(trip, minute))
    && (!base || trip.base.id === base)
    && (!vehicle || trip.vehicle === vehicle)
    && (!jurisdiction || trip.stops.some(({ site }) => site.jurisdiction === jurisdiction))
    && (!slack || slackOf(trip) <= Number(slack))
  ));
}

// Trips that call at the same stops in the same order are drawn once, as the tightest of them.
function distinctTrips(trips) {
  const seen = new Set();
  return trips.filter((trip) => {
    const key = trip.legs.map((leg) => leg.line).join();
    return !seen.has(key) && seen.add(key);
  });
}

function lineStyle({ slack, color }, thin) {
  if (slack === null) return { color, weight: 2.5, dashArray: "1 5" };
  const weight = (slack < data.knots[1] ? 5 : slack < data.knots[3] ? 3.4 : 2.2) * thin;
  return slack < 0 ? { color, weight: 3.4 * thin, dashArray: "8 6", lineCap: "butt" } : { color, weight };
}

// The way home is left out, since it delivers nothing and would double the lines.
function drawTrips(layer, trips, view, faint) {
  const shown = distinctTrips(trips);
  const judged = (leg) => (byId("colouring").value === "trip" ? leg.trip : leg.stop);
  const legs = shown.reverse().flatMap((trip) => trip.legs.slice(0, -1)).sort((a, b) => slackOf(judged(b)) - slackOf(judged(a)));
  const thin = legs.length > 600 || faint ? 0.55 : 1;
  const slacks = legs.map((leg) => judged(leg).slack).filter((slack) => slack !== null);
  const byRoute = byId("colouring").value === "route";
  const colors = new Map(shown.map((trip, index) => [trip, byRoute && { color: ROUTE_COLORS[index % ROUTE_COLORS.length] }]));
  byId("tied").hidden = byRoute || shown.length < 5 || !(slacks[Math.floor(slacks.length / 10)] - slacks[slacks.length - 1] < 1);
  document.body.classList.toggle("by-route", byRoute);
  // Of legs on one line, only the last would be seen.
  const onTop = new Map(legs.map((leg) => [leg.line, leg]));
  for (const leg of legs.filter((one) => onTop.get(one.line) === one)) {
    const { trip, stop } = leg;
    const words = `${trip.title}, to ${stop.site.name}` + (stop.slack === null ? "" : `: slack ${minutes(stop.slack)} min`);
    L.polyline(leg.points, { renderer: legs.length > 600 ? CROWD : undefined, className: "leg", opacity: faint ? 0.45 : 1, ...lineStyle(judged(leg), thin), ...colors.get(trip) })
      .bindTooltip(() => element("span", "", words), { sticky: true }).on("click", () => view.choose(trip)).addTo(layer);
  }
  return shown.length;
}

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

function drawChosen(map, layer, trip, view) {
  const home = trip.legs[trip.legs.length - 1];
  L.polyline(home.points, { className: "home", color: "#6d767e", weight: 2, dashArray: "2 6" }).bindTooltip("The way back", { sticky: true }).addTo(layer);
  const numbers = new Map();
  trip.legs.slice(0, -1).forEach(({ points, stop }, index) => {
    L.polyline(points, { className: "leg", ...lineStyle(stop, 1), weight: 5 }).addTo(layer);
    drawArrows(map, layer, points);
    const place = String(stop.site.position);
    numbers.set(place, [...(numbers.get(place) || []), [index + 1, stop.site]]);
  });
  for (const here of numbers.values()) {
    const site = here[0][1];
    iconMarker(site.position, element("i", "stop-number", here.map(([number]) => number).join(", ")), [20, 20], { zIndexOffset: 500 })
      .bindTooltip(() => element("span", "", site.name)).on("click", () => openSite(map, site, view)).addTo(layer);
  }
}

function describeChosen(map, trip, view) {
  const rows = trip.stops.map((stop, index) => [
    button(() => goToSite(map, stop.site, view), `${index + 1}. ${stop.site.name}`), clock(stop.complete), whole(stop.regimens), minutes(stop.slack),
  ]);
  byId("chosen").replaceChildren(
    button(() => view.choose(null), "Back to all trips"),
    element("h2", "", trip.title),
    element("p", "", `Loads at ${trip.base.name} from ${clock(trip.start)}, and is back at ${clock(trip.back)}.`),
    table(["Stop", "Complete", "Regimens", "Slack"], rows),
  );
}

function listTrips(trips, most, view) {
  byId("more").hidden = trips.length <= most;
  byId("tightest").replaceChildren(...trips.slice(0, most).map((trip) => {
    const swatch = element("i", "swatch");
    swatch.style.background = trip.color;
    const { site } = trip.stops.find((stop) => stop.slack === trip.slack);
    const words = element("span", "", trip.title, element("small", "", `${clock(trip.start)}, ${counted(trip.stops.length, "stop")}; ${site.name}`));
    trip.button = button(() => view.choose(trip), swatch, words, element("b", "", trip.slack === null ? "to LDC" : `${minutes(trip.slack)} min`));
    return element("li", "", trip.button);
  }));
}
