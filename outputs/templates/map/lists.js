// The list in the panel, of the drivers or the trips that are shown, the tightest first.

function listItem(item, note, view) {
  const swatch = element("i", "swatch");
  swatch.style.background = item.past ? PAST : colorOf(item.slack);
  const toLdc = tripsOf(item).some((trip) => trip.stops.some((stop) => !stop.past && stop.site.kind === "ldc"));
  const slack = element("b", "", item.past ? item.progress : item.slack === null ? (toLdc ? "to LDC" : "") : `${minutes(item.slack)} min`, isTight(item) && element("small", "", "tightest"));
  item.button = button(() => view.choose(item), swatch, element("span", "", item.title, element("small", "", note)), slack);
  return element("li", isTight(item) ? "tight" : "", item.button);
}

function tripNote(trip) {
  const { site } = trip.stops.find((stop) => stop.slack === trip.slack && stop.past === trip.past);
  return `${clock(trip.start)}, ${counted(trip.stops.length, "stop")}; ${site.name}${trip.change ? "; changed" : ""}`;
}

function driverNote({ trips }) {
  const sites = new Set(trips.flatMap((trip) => trip.stops.map((stop) => stop.site)));
  return `${counted(sites.size, "site")}, ${counted(trips.length, "trip")}, from ${clock(trips[0].start)}`;
}

function listShown(trips, routes, view) {
  const which = view.minute !== null ? "under way" : byId("wave").value ? `in wave ${byId("wave").value}` : "in all waves";
  const drivers = [...new Set(trips.map((trip) => trip.driver))].sort((a, b) => slackOf(a) - slackOf(b));
  const [items, note] = view.byDriver ? [drivers, driverNote] : [trips, tripNote];
  byId("by-driver").setAttribute("aria-pressed", view.byDriver);
  byId("by-trip").setAttribute("aria-pressed", !view.byDriver);
  byId("count").textContent = `Tightest of ${whole(items.length)} ${which}` + (!view.byDriver && routes < trips.length ? `, on ${counted(routes, "route")}` : "");
  byId("more").hidden = items.length <= view.listed;
  byId("tightest").replaceChildren(...items.slice(0, view.listed).map((item) => listItem(item, note(item), view)));
}
