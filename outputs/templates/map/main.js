// What the reader has asked to see, and the redrawing that follows from it.
//
// Any page that holds panel.html can call `new PlanMap(leafletMap, hooks)` once, and then `show` as often as
// its data changes. The hooks are onSite, onStop, onTrip and onDriver. Each is given what the reader picked,
// and may return true to say that the map should do nothing more.

const FIRST_LISTED = 8;
const INVITATION = "Move the slider to see the trucks, and each POD's stock.";
const PANES = { ground: 350, crowd: 390, closures: 420, arrows: 440, sites: 450, labels: 460 };

class PlanMap {
  constructor(map, hooks = {}) {
    for (const [name, zIndex] of Object.entries(PANES)) map.createPane(name).style.zIndex = zIndex;
    map.getPane("labels").style.pointerEvents = "none";
    map.getContainer().setAttribute("aria-label", "Map. The arrow keys move it, and + and - zoom.");
    map.zoomControl.setPosition("bottomright");
    document.documentElement.style.setProperty("--alarm", ALARM);
    document.documentElement.style.setProperty("--no-slack", NO_SLACK);
    document.documentElement.style.setProperty("--past", PAST);
    const [ground, layer] = [L.layerGroup().addTo(map), L.layerGroup().addTo(map)];
    Object.assign(this, { map, hooks, ground, layer, chosen: null, cameFrom: null, minute: null, byDriver: null, listed: FIRST_LISTED });
    byId("now").textContent = INVITATION;
    wirePanel(this);
    wireSlider(this);
    wireMap(map, this);
  }

  // Later calls keep the view, the filters, the minute and, where it still exists, what is chosen.
  show(given) {
    const { map, ground, chosen } = this;
    data = structuredClone(given);
    link();
    drawAnswer();
    showKeys();
    if (data.trips.length) drawScale();
    map.closePopup();
    ground.clearLayers();
    this.frame();
    drawBackground(ground);
    drawSites(map, ground, this);
    listSites(map, this);
    this.chosen = (chosen && this.find(chosen.vehicle, chosen.trip)) || null;
    this.cameFrom = (this.cameFrom && this.chosen?.driver) || null;
    if (data.trips.length) {
      fillFilters();
      byId("time").max = lastMinute();
      if (this.byDriver === null) {
        this.byDriver = data.drivers.filter((driver) => driver.round || driver.past).length >= 0.9 * data.drivers.length;
        if (data.event) byId("time").value = data.event.now;
        else if (!this.byDriver) byId("wave").value = data.trips[0].wave;
      }
    }
    if (this.chosen) describeChosen(map, this.chosen, this);
    this.setMinute(data.trips.length ? this.minute : null);
  }

  // The first data that has any places sets the view. The legend must have its full height by then.
  frame() {
    const places = data.sites.flatMap((site) => site.position || (site.candidates || []).map(([, point]) => latLng(point)));
    const bounds = L.latLngBounds([...places, ...data.trips.flatMap((trip) => trip.legs.flatMap((leg) => leg.points))]);
    if (!bounds.isValid()) return;
    if (!this.everything) {
      this.map.invalidateSize({ animate: false });
      const margin = this.map.getSize().x < 500 ? 10 : 28;
      this.map.fitBounds(bounds, { padding: [margin, margin], maxZoom: 16, animate: false });
    }
    this.everything = bounds;
  }

  // A driver, or with a number one of their trips.
  find(vehicle, number) {
    const driver = data.drivers.find((one) => one.vehicle === vehicle);
    return number === undefined ? driver : driver?.trips.find((trip) => trip.trip === number);
  }

  pickSite(site, usual) {
    if (this.hooks.onSite?.(site) !== true) usual();
  }

  pickStop(stop, usual) {
    if (this.hooks.onStop?.(stop) !== true) usual();
  }

  remark(site) {
    if (site.closed && (this.minute === null || !site.stock)) return ": closed";
    if (this.minute !== null) return `: holds ${whole(stockAt(site, this.minute).held)}`;
    const slack = site.min_slack_minutes === undefined ? "" : `: slack ${minutes(site.min_slack_minutes)} min`;
    return slack + (site.people_without ? `; ${whole(site.people_without)} without` : "");
  }

  // A trip, a driver, or null for the whole plan.
  choose(item) {
    if (item && this.hooks[item.trips ? "onDriver" : "onTrip"]?.(item) === true) return;
    const { map, chosen: before } = this;
    if (item && !before) Object.assign(this, { overview: map.getBounds(), first: item });
    this.cameFrom = before && item?.driver === before ? before : null;
    this.chosen = item;
    map.closePopup();
    if (item) {
      describeChosen(map, item, this);
      map.fitBounds(tripsOf(item).flatMap((trip) => trip.legs.flatMap((leg) => leg.points)), { padding: [40, 40], maxZoom: 15, animate: false });
    } else if (before) map.fitBounds(this.overview, { animate: false });
    this.draw();
    (item ? byId("chosen") : this.first?.button)?.focus({ preventScroll: Boolean(item) });
    if (item) byId("answer").scrollIntoView();
  }

  back() {
    this.choose(this.cameFrom);
  }

  setMinute(minute) {
    this.minute = minute;
    byId("timeless").disabled = minute === null;
    byId("wave").disabled = minute !== null;
    if (minute === null) byId("now").textContent = INVITATION;
    else byId("time").value = minute;
    document.body.classList.toggle("at-a-moment", minute !== null);
    this.draw();
  }

  draw() {
    const { map, layer, chosen, minute } = this;
    layer.clearLayers();
    byId("chosen").hidden = !chosen;
    document.body.classList.toggle("choosing", Boolean(chosen));
    this.visited = null;
    if (!data.trips.length) return;
    const trips = chosen ? tripsOf(chosen) : filteredTrips(minute);
    drawScale();
    if (chosen) {
      document.body.classList.remove("by-route");
      drawChosen(map, layer, chosen, this);
    } else listShown(trips, drawTrips(layer, trips, this, minute !== null), this);
    this.visited = new Set(trips.flatMap((trip) => trip.stops.map((stop) => stop.site)));
    if (minute === null && data.event) drawTrucks(layer, trips, data.event.now, this);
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

function wirePanel(view) {
  // A browser may bring back the ticks of an earlier visit.
  for (const id of ["tiles", "stretch"]) byId(id).checked = false;
  for (const id of [...FILTERS, "colouring", "stretch"]) byId(id).addEventListener("input", () => view.draw());
  for (const id of ["by-driver", "by-trip"]) {
    byId(id).addEventListener("click", () => {
      view.byDriver = id === "by-driver";
      view.draw();
    });
  }
  byId("more").addEventListener("click", () => {
    const next = view.listed;
    view.listed += 25;
    view.draw();
    byId("tightest").children[next].firstChild.focus();
  });
  byId("chosen").addEventListener("keydown", ({ key }) => key === "Escape" && view.back());
}

function wireMap(map, view) {
  map.on("moveend", () => view.chosen && view.draw());
  map.on("zoomend", () => {
    thinLabels();
    if (data && view.minute === null) view.stylePods();
  });
  new ResizeObserver(() => map.invalidateSize({ pan: false })).observe(map.getContainer());

  // Paper is another shape than the screen, and Leaflet has to be told before the page is printed.
  let onScreen = null;
  matchMedia("print").addEventListener("change", ({ matches }) => {
    if (!view.everything) return;
    if (matches) onScreen = map.getBounds();
    map.invalidateSize({ animate: false });
    const inFull = matches && onScreen.contains(view.everything);
    if (onScreen) map.fitBounds(inFull ? view.everything.pad(0.04) : onScreen, { animate: false });
  });
}
