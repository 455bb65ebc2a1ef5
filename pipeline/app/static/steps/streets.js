// Every named street and facility in view, drawn on one canvas once the map is close enough.

import { make } from "../shared/dom.js";
import { ask } from "../shared/server.js";

export const STREETS_FROM_ZOOM = 14;
const FACILITIES_FROM_ZOOM = 16;
const FONT = '12px system-ui, "Segoe UI", sans-serif';

export class Streets {
  constructor(map) {
    Object.assign(this, { map, canvas: make("canvas.streets"), marked: "", asked: 0 });
    map.createPane("streets").append(this.canvas);
    map.on("zoomstart", () => { this.canvas.hidden = true; });
    map.on("moveend resize", () => this.load());
  }

  async load() {
    const turn = (this.asked += 1);
    if (this.map.getZoom() < STREETS_FROM_ZOOM) {
      this.canvas.hidden = true;
      return;
    }
    const box = this.map.getBounds();
    const found = await ask("streets", { west: box.getWest(), south: box.getSouth(), east: box.getEast(), north: box.getNorth() });
    if (turn === this.asked) this.draw(found);
  }

  draw(found) {
    const { map, canvas } = this;
    const size = map.getSize();
    Object.assign(canvas, { width: size.x * devicePixelRatio, height: size.y * devicePixelRatio, hidden: false });
    canvas.style.width = `${size.x}px`;
    L.DomUtil.setPosition(canvas, map.containerPointToLayerPoint([0, 0]));
    const pen = canvas.getContext("2d");
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { lineCap: "round", lineJoin: "round", font: FONT, textAlign: "center", textBaseline: "middle" });
    const shapes = found.map(({ name, points }) => ({ name, pixels: points.map(([x, y]) => map.latLngToContainerPoint([y, x])) }));
    const streets = shapes.filter(({ pixels }) => pixels.length > 1);
    const width = 2 ** (map.getZoom() - STREETS_FROM_ZOOM) * 0.7 + 1;
    stroke(pen, streets, "#b9c0c6", width + 2);
    stroke(pen, streets, "#fff", width);
    stroke(pen, streets.filter(({ name }) => name === this.marked), "#ffd45c", width + 1);
    const labels = new Labels(pen);
    const runs = streets.flatMap(({ name, pixels }) => straightRuns(pixels, size).map((run) => ({ name, ...run })));
    for (const run of runs.sort((a, b) => (b.name === this.marked) - (a.name === this.marked) || b.length - a.length)) labels.put(run.name, run.middle, run.angle, "#39424a", run.length);
    for (const { name, pixels } of map.getZoom() >= FACILITIES_FROM_ZOOM ? shapes : []) {
      if (pixels.length === 1 && labels.put(name, pixels[0].add([0, 11]), 0, "#7a3e9d", Infinity)) pen.fillRect(pixels[0].x - 2.5, pixels[0].y - 2.5, 5, 5);
    }
    canvas.ariaLabel = `Streets in view: ${[...labels.placed.keys()].slice(0, 30).join(", ")}`;
  }
}

function stroke(pen, streets, strokeStyle, lineWidth) {
  Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
  for (const { pixels } of streets) pixels.forEach(({ x, y }, index) => (index ? pen.lineTo(x, y) : pen.moveTo(x, y)));
  pen.stroke();
}

// The stretches in view along which a name could be written.
function straightRuns(pixels, size) {
  const corners = L.LineUtil.simplify(pixels, 5);
  return corners.slice(1).map((to, index) => L.LineUtil.clipSegment(corners[index], to, L.bounds([0, 0], size))).filter(Boolean).map(([from, to]) => (
    { length: from.distanceTo(to), middle: from.add(to).divideBy(2), angle: Math.atan((to.y - from.y) / (to.x - from.x || 1e-9)) }
  ));
}

// Writes each name unless it would cover an earlier one.
class Labels {
  constructor(pen) {
    Object.assign(this, { pen, taken: new Set(), placed: new Map() });
  }

  put(name, at, angle, fillStyle, room) {
    const { pen, taken, placed } = this;
    if (room < 20 || placed.get(name)?.some((other) => other.distanceTo(at) < 350)) return false;
    const half = pen.measureText(name).width / 2;
    if (room < half * 0.7) return false;
    const cells = [];
    for (let along = -half; along <= half + 4; along += 5) {
      for (const off of [-5, 5]) cells.push([at.x + along * Math.cos(angle) - off * Math.sin(angle), at.y + along * Math.sin(angle) + off * Math.cos(angle)].map((pixel) => Math.round(pixel / 9)).join());
    }
    if (cells.some((cell) => taken.has(cell))) return false;
    for (const cell of cells) taken.add(cell);
    placed.set(name, [...(placed.get(name) ?? []), at]);
    Object.assign(pen, { fillStyle, strokeStyle: "#fff", lineWidth: 3 }).save();
    pen.translate(at.x, at.y);
    pen.rotate(angle);
    pen.strokeText(name, 0, 0);
    pen.fillText(name, 0, 0);
    pen.restore();
    return true;
  }
}
