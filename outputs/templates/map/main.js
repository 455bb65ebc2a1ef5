// What the reader has asked to see, and the redrawing that follows from it.
"use strict";

const TRIPS_LISTED = 8;
const PANES = { ground: 350, crowd: 390, closures: 420, arrows: 440, sites: 450, labels: 460 };

class View {
  constructor(map) {
    Object.assign(this, { map, layer: L.layerGroup().addTo(map), chosen: null, minute: null, listed: TRIPS_LISTED });
  }

  remark(site) {
    if (this.minute !== null && site.hours) return `: holds ${whole(stockAt(site, this.minute).held)}`;
    return site.min_slack_minutes === undefined ? "" : `: slack ${minutes(site.min_slack_minutes)} min`;
  }

  choose(trip) {
    const before = this.chosen;
    if (trip && !before) this.overview = this.map.getBounds();
    this.chosen = trip;
    this.map.closePopup();
    if (trip) describeChosen(this.map, trip, this);
    this.map.fitBounds(trip ? trip.legs.flatMap((leg) => leg.points) : this.overview, { padding: trip ? [40, 40] : [0, 0], maxZoom: trip ? 15 : 18, animate: false });
    this.draw();
    (trip ? byId("chosen") : before.button)?.focus({ preventScroll: innerWidth <= 760 });
    if (trip) this.map.getContainer().scrollIntoView({ block: "nearest" });
  }

  setMinute(minute) {
    this.minute = minute;
    byId("timeless").disabled = minute === null;
    byId("wave").disabled = minute !== null;
    document.body.classList.toggle("at-a-moment", minute !== null);
    this.draw();
  }

  draw() {
    const { map, layer, chosen, minute } = this;
    const trips = chosen ? [chosen] : filteredTrips(minute);
    layer.clearLayers();
    byId("chosen").hidden = !chosen;
    byId("listing").hidden = Boolean(chosen);
    if (chosen) document.body.classList.remove("by-route");
    if (chosen) drawChosen(map, layer, chosen, this);
    else {
      const routes = drawTrips(layer, trips, this, minute !== null);
      const which = minute !== null ? "under way" : byId("wave").value ? `in wave ${byId("wave").value}` : "in all waves";
      byId("count").textContent = `of ${whole(trips.length)} ${which}` + (routes < trips.length ? `, on ${counted(routes, "route")}` : "");
      listTrips(trips, this.listed, this);
    }
    this.visited = new Set(trips.flatMap((trip) => trip.stops.map((stop) => stop.site)));
    if (minute === null) this.stylePods();
    else drawMoment(map, layer, trips, minute, this);
  }

  stylePods() {
    for (const site of data.sites.filter(({ kind, marker }) => kind === "pod" && marker)) {
      const idle = this.visited && !this.visited.has(site);
      site.marker.setStyle({ ...podStyle(site, this.map), ...(idle && { opacity: 0.3, fillOpacity: 0.3 }) });
    }
  }
}

function wireTrips(map, view) {
  fillFilters();
  for (const id of [...FILTERS, "colouring"]) {
    byId(id).addEventListener("input", () => {
      view.chosen = null;
      view.draw();
    });
  }
  byId("more").addEventListener("click", () => {
    const next = view.listed;
    view.listed += 25;
    view.draw();
    byId("tightest").children[next].firstChild.focus();
  });
  byId("chosen").addEventListener("keydown", ({ key }) => key === "Escape" && view.choose(null));
  map.on("moveend", () => view.chosen && view.draw());
  wireSlider(view);
  view.draw();
}

// Paper is another shape than the screen, and Leaflet has to be told before the page is printed.
function fitToPaper(map, everything) {
  let onScreen = null;
  matchMedia("print").addEventListener("change", ({ matches }) => {
    if (matches) onScreen = map.getBounds();
    map.invalidateSize({ animate: false });
    const inFull = matches && onScreen.contains(everything);
    if (onScreen) map.fitBounds(inFull ? everything.pad(0.04) : onScreen, { animate: false });
  });
}

function drawPlan(map) {
  for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
  map.getPane("labels").style.pointerEvents = "none";
  map.getContainer().setAttribute("aria-label", "Map. The arrow keys move it, and + and - zoom.");
  document.querySelector('meta[name="viewport"]').content = "width=device-width, initial-scale=1";
  const places = data.sites.flatMap((site) => site.position || (site.candidates || []).map(([, point]) => latLng(point)));
  const bounds = L.latLngBounds([...places, ...data.trips.flatMap((trip) => trip.legs.flatMap((leg) => leg.points))]);
  const margin = map.getSize().x < 500 ? 10 : 28;
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [margin, margin], maxZoom: 16, animate: false });
  map.zoomControl.setPosition("bottomright");

  const view = new View(map);
  drawBackground(map);
  drawSites(map, view);
  listSites(map, view);
  if (data.trips.length) wireTrips(map, view);
  map.on("zoomend", () => view.minute === null && view.stylePods());
  if (bounds.isValid()) fitToPaper(map, bounds);
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());
}
