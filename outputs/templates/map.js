"use strict";

const OSM_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a>';
const BACKDROP = {
  water: { color: "#b5d6ec", weight: 2.5 },
  street: { color: "#d8dbde", weight: 0.8 },
  road: { color: "#c9cccf", weight: 1.2 },
  highway: { color: "#b4b8bc", weight: 2.5 },
};
const KINDS = { depot: "Depot", ldc: "LDC", pod: "POD" };

// Strings among the children become text nodes, so no name can become markup.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children);
  return node;
}

function table(headings, rows) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  return element("table", "", row("th", headings), ...rows.map((cells) => row("td", cells)));
}

const amount = (value) => (value === null ? "" : value.toLocaleString("en-US", { maximumFractionDigits: 1 }));
const latLng = ([longitude, latitude]) => [latitude, longitude];

function label(position, text, kind) {
  const icon = L.divIcon({ className: `map-label ${kind}`, html: element("span", "", text), iconSize: [0, 0] });
  return L.marker(position, { icon, interactive: false, keyboard: false, pane: "labels" });
}

// Labels come in order of importance, and one that would cover an earlier one is hidden.
function thinLabels() {
  const kept = [];
  for (const span of document.querySelectorAll(".map-label span")) {
    const box = span.getBoundingClientRect();
    const hidden = kept.some((k) => box.left < k.right + 14 && k.left < box.right + 14 && box.top < k.bottom + 8 && k.top < box.bottom + 8);
    span.style.visibility = hidden ? "hidden" : "";
    if (!hidden) kept.push(box);
  }
}

function drawBackground(map, data) {
  const style = { color: "#8d969e", weight: 1, dashArray: "5 4", fillColor: "#fff", fillOpacity: 1 };
  const areas = L.geoJSON(data.jurisdictions, { style, interactive: false }).addTo(map);
  for (const feature of data.backdrop ? data.backdrop.features : []) {
    const { kind, name } = feature.properties;
    if (kind === "town") label(latLng(feature.geometry.coordinates), name, "town").addTo(map);
    else L.geoJSON(feature, { style: BACKDROP[kind], interactive: false }).addTo(map);
  }
  areas.eachLayer((area) => label(area.getBounds().getCenter(), area.feature.properties.jurisdiction, "area").addTo(map));
  if (data.usesOsm) map.attributionControl.addAttribution(OSM_CREDIT);
  map.on("zoomend", thinLabels);
  thinLabels();
}

function deliveryTable(data, heading, deliveries, describe) {
  const rows = deliveries.map((d) => [describe(d), data.times[Math.round(d.complete_minute)], amount(d.regimens), amount(d.slack_minutes)]);
  return table([heading, "Complete", "Regimens", "Slack, min"], rows);
}

function sitePopup(data, site) {
  const facts = [
    `${KINDS[site.kind]} ${site.id}` + (site.jurisdiction ? `, ${site.jurisdiction}` : ""),
    site.address,
    site.served_by && `Served by ${site.served_by}`,
    site.needs_review && "Its place needs review: see review.csv",
  ];
  const popup = element("div", "", element("strong", "", site.name), ...facts.filter(Boolean).map((fact) => element("p", "", fact)));
  const deliveries = data.deliveries.filter((d) => d.site === site.id).sort((a, b) => a.complete_minute - b.complete_minute);
  if (deliveries.length) popup.append(deliveryTable(data, "Vehicle", deliveries, (d) => d.vehicle));
  return popup;
}

function tripPopup(data, trip, names) {
  const stops = data.deliveries.filter((d) => d.vehicle === trip.vehicle && d.trip === trip.trip);
  return element(
    "div", "",
    element("strong", "", `${trip.vehicle}, trip ${trip.trip}`),
    element("p", "", `Loads at ${names.get(trip.base)} from ${data.times[Math.round(trip.start_minute)]}`),
    deliveryTable(data, "Stop", stops, (d) => `${d.stop}. ${names.get(d.site)}`),
  );
}

function drawSites(map, data) {
  for (const { geometry, properties: site } of data.sites.features) {
    if (!geometry) continue;
    const position = latLng(geometry.coordinates);
    if (site.needs_review) {
      L.circleMarker(position, { pane: "sites", radius: 11, color: "#b86e00", dashArray: "4 4", fill: false, interactive: false }).addTo(map);
    }
    const marker = site.kind === "pod"
      ? L.circleMarker(position, { pane: "sites", className: "pod", radius: 5, color: "#fff", weight: 1.2, fillColor: site.color || "#1d2329", fillOpacity: 1 })
      : L.marker(position, { icon: L.divIcon({ className: "", html: element("i", `mark ${site.kind}`), iconSize: [14, 14] }) });
    marker.bindTooltip(() => element("span", "", site.name)).bindPopup(() => sitePopup(data, site), { maxWidth: 460, maxHeight: 340 }).addTo(map);
  }
}

function drawTrips(map, data) {
  const names = new Map(data.sites.features.map(({ properties }) => [properties.id, properties.name]));
  const slack = (trip) => trip.slack_minutes ?? Number.MAX_VALUE;
  const loosestFirst = [...data.trips].sort((a, b) => slack(b) - slack(a));
  const layer = L.layerGroup().addTo(map);
  const picker = document.getElementById("wave");
  const least = slack(loosestFirst.at(-1));

  function show() {
    layer.clearLayers();
    for (const trip of loosestFirst) {
      if (picker.value && Number(picker.value) !== trip.wave) continue;
      const weight = slack(trip) < Math.max(0, least + 1) ? 4.5 : 2.6;
      const line = L.polyline(data.lines[trip.line].map(latLng), { className: "trip", color: trip.color, weight, dashArray: slack(trip) < 0 ? "9 7" : null });
      line.bindTooltip(() => element("span", "", `${trip.vehicle}, trip ${trip.trip}`), { sticky: true });
      line.bindPopup(() => tripPopup(data, trip, names), { maxWidth: 520, maxHeight: 340 });
      line.on("popupopen", () => line.setStyle({ weight: 8 }).bringToFront());
      line.on("popupclose", () => line.setStyle({ weight }));
      line.addTo(layer);
    }
  }
  picker.value = loosestFirst.at(-1).wave;
  picker.addEventListener("change", show);
  show();
}

function drawPlan(map) {
  const data = JSON.parse(document.getElementById("plan-data").textContent);
  map.createPane("sites").style.zIndex = 450;
  Object.assign(map.createPane("labels").style, { zIndex: 460, pointerEvents: "none" });
  const bounds = L.geoJSON(data.sites).getBounds();
  for (const line of data.lines || []) bounds.extend(L.latLngBounds(line.map(latLng)));
  if (bounds.isValid()) map.fitBounds(bounds, { padding: [36, 36], maxZoom: 16, animate: false });
  drawBackground(map, data);
  if (data.trips.length) drawTrips(map, data);
  drawSites(map, data);
}
