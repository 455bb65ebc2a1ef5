// The trips: which are shown, and their lines.

const ROUTE_COLORS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#6b4c00", "#000000"];
const CROWD = L.canvas({ pane: "crowd" }); // far quicker for a state's thousands of lines
const FILTERS = ["wave", "base", "vehicle", "jurisdiction", "slack", "progress"];

// A filter keeps its value from one plan to the next, if the new plan has it.
function fillFilters() {
  const fill = (id, pairs) => {
    const select = byId(id);
    const { value: before } = select;
    const options = new Map(pairs);
    const sorted = [...options].sort((a, b) => a[1].localeCompare(b[1], "en", { numeric: true }));
    select.replaceChildren(select.options[0], ...sorted.map(([value, text]) => new Option(text, value)));
    select.value = options.has(before) ? before : "";
  };
  fill("wave", data.waves.map(([at], index) => [String(index + 1), `${index + 1}: ${clock(at)}`]));
  fill("base", data.trips.map(({ base }) => [base.id, base.name]));
  fill("vehicle", data.trips.map(({ vehicle }) => [vehicle, vehicle]));
  fill("jurisdiction", data.sites.filter((site) => site.jurisdiction && site.stops.length).map((site) => [site.jurisdiction, site.jurisdiction]));
}

// The tightest first. At a moment in time, those under way stand in for the wave's.
function filteredTrips(minute) {
  const [wave, base, vehicle, jurisdiction, slack, progress] = FILTERS.map((id) => byId(id).value);
  return data.trips.filter((trip) => (
    (minute === null ? !wave || trip.wave === Number(wave) : underWay(trip, minute))
    && (!base || trip.base.id === base)
    && (!vehicle || trip.vehicle === vehicle)
    && (!jurisdiction || trip.stops.some(({ site }) => site.jurisdiction === jurisdiction))
    && (!progress || !data.event || (progress === "changed" ? trip.change : trip.progress === progress))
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

function lineStyle({ slack, past }, thin) {
  if (past && !(slack < 0)) return { color: PAST, weight: 2 * thin };
  const color = colorOf(slack);
  if (slack === null) return { color, weight: 2.5, dashArray: "1 5" };
  const weight = (isTight({ slack, past }) ? 5 : 2) * thin;
  return slack < 0 ? { color, weight: Math.max(weight, 3 * thin), dashArray: "8 6", lineCap: "butt" } : { color, weight };
}

// The way home is left out, since it delivers nothing and would double the lines.
function drawTrips(layer, trips, view, faint) {
  const shown = distinctTrips(trips);
  const judged = (leg) => (byId("colouring").value === "trip" ? leg.trip : leg.stop);
  const legs = shown.reverse().flatMap((trip) => trip.legs.slice(0, -1)).sort((a, b) => judged(b).past - judged(a).past || slackOf(judged(b)) - slackOf(judged(a)));
  const thin = legs.length > 600 || faint ? 0.55 : 1;
  const apart = { route: (trip, index) => index, driver: (trip) => data.drivers.indexOf(trip.driver) }[byId("colouring").value];
  const colors = new Map(shown.map((trip, index) => [trip, apart && { color: ROUTE_COLORS[apart(trip, index) % ROUTE_COLORS.length] }]));
  document.body.classList.toggle("by-route", Boolean(apart));
  // Of legs on one line, only the last would be seen.
  const onTop = new Map(legs.map((leg) => [leg.line, leg]));
  for (const leg of legs.filter((one) => onTop.get(one.line) === one)) {
    const { trip, stop } = leg;
    const words = `${trip.title}${stop.started ? ` (${stop.past ? "done" : "under way"})` : ""}, to ${stop.site.name}` + (stop.slack === null ? "" : `: slack ${minutes(stop.slack)} min`);
    L.polyline(leg.points, { renderer: legs.length > 600 ? CROWD : undefined, className: "leg", opacity: faint ? 0.45 : 1, ...lineStyle(judged(leg), thin), ...colors.get(trip) })
      .bindTooltip(() => element("span", "", words), { sticky: true }).on("click", () => view.choose(view.byDriver && !faint ? trip.driver : trip)).addTo(layer);
  }
  return shown.length;
}
