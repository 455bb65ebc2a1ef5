// What lies under the plan: borders, roads, towns, closures and the optional tiles.

const OSM_CREDIT = '&copy; <a href="https://www.openstreetmap.org/copyright">OpenStreetMap contributors</a>';
const BACKDROP = {
  water: { color: "#a9cfe8", weight: 2 },
  street: { color: "#d8dbde", weight: 0.8 },
  road: { color: "#c9cccf", weight: 1.2 },
  highway: { color: "#b4b8bc", weight: 2.5 },
};

function label(position, text, kind) {
  const icon = L.divIcon({ className: `map-label ${kind}`, html: element("span", "", text), iconSize: [0, 0] });
  return L.marker(position, { icon, interactive: false, keyboard: false, pane: "labels" });
}

// Labels come in order of importance, and one that would crowd an earlier one is hidden.
function thinLabels() {
  const spans = [...document.querySelectorAll(".map-label span")];
  const kept = [];
  spans.map((span) => span.getBoundingClientRect()).forEach((box, index) => {
    const hidden = kept.some((k) => box.left < k.right + 24 && k.left < box.right + 24 && box.top < k.bottom + 28 && k.top < box.bottom + 28);
    spans[index].style.visibility = hidden ? "hidden" : "";
    if (!hidden) kept.push(box);
  });
}

// The middle of its largest part, since a county may have far-off islands.
function middleOf(area) {
  const size = (box) => (box.getEast() - box.getWest()) * (box.getNorth() - box.getSouth());
  const parts = area.getLatLngs().map((part) => L.latLngBounds(part.flat()));
  return parts.reduce((a, b) => (size(b) > size(a) ? b : a)).getCenter();
}

function drawBackground(ground) {
  const style = { color: "#8d969e", weight: 1, dashArray: "5 4", fillColor: "#fff", fillOpacity: 1 };
  const areas = L.geoJSON(data.jurisdictions, { style, interactive: false, pane: "ground" }).addTo(ground);
  for (const feature of data.backdrop ? data.backdrop.features : []) {
    const { kind, name } = feature.properties;
    if (kind === "town") label(latLng(feature.geometry.coordinates), name, "town").addTo(ground);
    else L.geoJSON(feature, { style: BACKDROP[kind], interactive: false, pane: "ground" }).addTo(ground);
  }
  areas.eachLayer((area) => label(middleOf(area), area.feature.properties.jurisdiction, "area").addTo(ground));
  L.layerGroup([], { attribution: data.usesOsm ? OSM_CREDIT : null }).addTo(ground);
  thinLabels();
  drawClosures(ground);
  offerTiles(ground, (shown) => areas.setStyle({ fillOpacity: shown ? 0 : 1 }));
}

function drawClosures(ground) {
  for (const feature of data.closures.features) {
    const draw = (style) => L.geoJSON(feature, {
      pane: "closures", style, pointToLayer: (_, at) => L.circleMarker(at, { pane: "closures", radius: 8 }),
    }).bindTooltip(() => element("span", "", `Closed by ${feature.properties.closure}`), { sticky: true }).addTo(ground);
    const weight = feature.properties.closed === "road" ? 7 : 4;
    draw({ className: "closure", color: "#000", weight, fillColor: "#ffd400", fillOpacity: 0.25 });
    draw({ color: "#ffd400", weight: weight - 2.5, dashArray: "5 5", lineCap: "butt", fill: false });
  }
}

// A refused tile can still be a picture, so the drawn roads always stay above the tiles.
function offerTiles(ground, changed) {
  const attribution = element("span", "", data.tiles.credit).innerHTML;
  const tiles = L.tileLayer(data.tiles.url, { attribution, opacity: 0.55, maxNativeZoom: 16, maxZoom: 18 });
  tiles.on("tileerror", () => { byId("no-tiles").hidden = false; });
  byId("tiles-credit").textContent = data.tiles.credit;
  byId("tiles").onchange = () => {
    const { checked } = byId("tiles");
    byId("no-tiles").hidden = true;
    if (checked) ground.addLayer(tiles);
    else ground.removeLayer(tiles);
    changed(checked);
  };
  byId("tiles").onchange();
}
