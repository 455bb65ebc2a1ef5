// Drawing a road closure on the map, and planning again round it.

import { button, byId, fill, make } from "../shared/dom.js";
import { runJob } from "../shared/job.js";
import { ask, send } from "../shared/server.js";

const STYLE = { color: "#000", weight: 3, fillColor: "#ffd400", fillOpacity: 0.6, interactive: false };

// `names` are those of the closures so far, or null where there are no roads to close.
// In mid-event the planning is left to the board.
export function offerClosures(map, names, underWay, toggled) {
  const midEvent = underWay || location.hash === "#mid-event";
  const then = midEvent ? "and go back" : "and plan again";
  const drawing = { active: false };
  const layer = L.layerGroup().addTo(map);
  let points = [];

  const draw = () => {
    layer.clearLayers();
    if (points.length) (points.length > 2 ? L.polygon : L.polyline)(points, STYLE).addTo(layer);
    for (const point of points) L.circleMarker(point, { ...STYLE, radius: 5, weight: 2, fillOpacity: 1 }).addTo(layer);
    byId("close-and-plan").disabled = points.length < 2;
  };
  const toggle = (active) => {
    drawing.active = active;
    points = [];
    draw();
    byId("closing").hidden = !active;
    document.body.classList.toggle("drawing", active);
    map.doubleClickZoom[active ? "disable" : "enable"]();
    toggled();
  };
  const planAgain = async (name, given) => {
    await send(name, given);
    if (midEvent || (await ask("overview")).results.under_way) return location.assign("changed#replan");
    toggle(true);
    list(await ask("closures"));
    await runJob("plan", {});
    return location.reload();
  };
  const list = (now) => fill(byId("closures"), now.map((name, number) => make("li.pair", name, button(`Reopen ${then}`, () => planAgain("reopen_road", { number })))));

  map.on("click", ({ latlng }) => drawing.active && points.push(latlng) && draw());
  byId("close-and-plan").textContent = `Close it ${then}`;
  byId("close-road").hidden = !names;
  byId("close-road").onclick = () => toggle(true);
  byId("stop-closing").onclick = () => toggle(false);
  byId("close-and-plan").onclick = () => planAgain("close_road", { name: byId("closure-name").value, points: points.map(({ lng, lat }) => [lng, lat]) });
  list(names ?? []);
  return drawing;
}
