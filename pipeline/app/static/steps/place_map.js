// The map for placing sites: map.html's own ground, with the streets and the pins above it.

import { byId, make } from "../shared/dom.js";
import { STREETS_FROM_ZOOM, Streets } from "./streets.js";

const latLng = ([longitude, latitude]) => L.latLng(latitude, longitude);
const lonLat = (at) => [at.wrap().lng, at.lat];
const icon = (node, iconSize, iconAnchor) => L.divIcon({ className: "", html: node, iconSize, iconAnchor });

export class PlaceMap {
  constructor({ ground, bounds, pins }, hooks) {
    const map = L.map(byId("map"), { maxZoom: 18, zoomSnap: 0.5, doubleClickZoom: false }).setView([39, -96], 4);
    L.control.scale().addTo(map);
    const plan = new PlanMap(map);
    Object.assign(this, { map, hooks, hasStreets: Boolean(bounds), dots: L.canvas({ pane: "sites" }), layer: L.layerGroup().addTo(map), streets: new Streets(map) });
    this.everywhere = pins.map((pin) => pin.point).filter(Boolean);
    if (!this.everywhere.length && bounds) this.everywhere = [bounds.slice(0, 2), bounds.slice(2)];
    this.frame([]);

    // The ground's roads are simplified, and would show beside the true ones.
    const features = ground.backdrop?.features.filter(({ properties }) => ["water", "town"].includes(properties.kind)) ?? [];
    let wasClose = null;
    const drawGround = () => {
      const close = Boolean(bounds) && map.getZoom() >= STREETS_FROM_ZOOM;
      if (close !== wasClose) plan.show(close ? { ...ground, backdrop: { features } } : ground);
      wasClose = close;
    };
    map.on("zoomend", drawGround);
    drawGround();
    // A stray click must not move a pin that is in sight.
    map.on("click", ({ latlng }) => (this.pin && map.getBounds().contains(this.pin.getLatLng())) || hooks.moved(lonLat(latlng)));
  }

  middle() {
    const [longitude, latitude] = lonLat(this.map.getCenter());
    return { longitude, latitude };
  }

  kmBetween(one, other) {
    return this.map.distance(latLng(one), latLng(other)) / 1000;
  }

  frame(points) {
    const known = points.filter(Boolean);
    const shown = known.length ? known : this.everywhere;
    this.map.invalidateSize({ animate: false });
    if (shown.length) this.map.fitBounds(shown.map(latLng), { padding: [50, 50], maxZoom: 16, animate: false });
  }

  showStreet(name, points) {
    this.streets.marked = name;
    this.frame(points);
  }

  showSites(pins, isOpen, site) {
    const { layer, hooks } = this;
    layer.clearLayers();
    for (const pin of pins.filter((one) => one.point && one !== site)) {
      const style = { renderer: this.dots, radius: pin.kind === "pod" ? 5 : 8, color: "#fff", weight: 1.5, fillColor: isOpen(pin) ? "#c77700" : "#1d2329", fillOpacity: 1, bubblingMouseEvents: false };
      L.circleMarker(latLng(pin.point), style).bindTooltip(() => make("span", pin.name)).on("click", () => hooks.picked(pin)).addTo(layer);
    }
    site?.candidates.forEach(([text, point], index) => {
      L.marker(latLng(point), { icon: icon(make("i.choice", String(index + 1)), [22, 22]), keyboard: false })
        .bindTooltip(() => make("span", text)).on("click", () => hooks.candidate(point)).addTo(layer);
    });
    this.pin = site?.point && L.marker(latLng(site.point), { icon: icon(make("i.pin"), [32, 40], [16, 39]), draggable: true, autoPan: true, zIndexOffset: 1000, title: "Drag to the right place", keyboard: false })
      .on("dragend", ({ target }) => hooks.moved(lonLat(target.getLatLng()))).addTo(layer);
    byId("map").classList.toggle("aiming", Boolean(site) && !site.point);
  }
}
