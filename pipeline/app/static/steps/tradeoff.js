// Slack against vehicle-hours, as `podroute simplify` charts it, with points that can be chosen.

import { drawn, span, whole } from "../shared/dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [520, 290, 62, 16, 34, 42];
const SERIES = { steady: ["Steady plans", "#0b62c4"], free: ["Free plans", "#b86a00"] };

function axis(values, from, to, steps) {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const step = steps.find((size) => size * 5 >= most - least) ?? (most - least) / 5;
  const [low, high] = [Math.floor(least / step), Math.floor(most / step) + 1];
  const ticks = Array.from({ length: high - low + 1 }, (_, index) => (low + index) * step);
  return [(value) => from + ((value / step - low) / (high - low)) * (to - from), ticks];
}

export function tradeoffChart(rows, present, chosen) {
  const every = [...rows, present];
  const [x, across] = axis(every.map((row) => row.vehicle_hours), LEFT, WIDTH - RIGHT, [1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000]);
  const [y, up] = axis(every.map((row) => row.min_slack_minutes), HEIGHT - BOTTOM, TOP, [5, 10, 30, 60, 120, 240, 480]);
  const at = (row) => ({ cx: x(row.vehicle_hours), cy: y(row.min_slack_minutes) });
  const text = (left, top, anchor, words, fill = "currentColor") => drawn("text", { x: left, y: top, "text-anchor": anchor, fill }, words);
  const points = rows.map((row) => {
    const words = `${SERIES[row.search][0]}: ${span(row.min_slack_minutes)} of slack, ${whole(row.vehicle_hours)} vehicle-hours`;
    const point = drawn("circle", { ...at(row), r: 7, fill: SERIES[row.search][1], tabindex: 0, role: "button", "aria-label": words }, drawn("title", {}, words));
    const choose = () => {
      for (const other of points) other.setAttribute("aria-pressed", other === point);
      chosen(row);
    };
    for (const name of ["click", "focus"]) point.addEventListener(name, choose);
    return point;
  });
  const same = rows.findIndex((row) => row.min_slack_minutes === present.min_slack_minutes && row.vehicle_hours === present.vehicle_hours);
  points[Math.max(same, 0)].dispatchEvent(new Event("click"));
  return drawn(
    "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "tradeoff", role: "group", "aria-label": "Least slack against vehicle-hours" },
    up.map((tick) => [drawn("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y(tick), y2: y(tick) }), text(LEFT - 6, y(tick) + 4, "end", span(tick).replace(" 00 min", "").replace(/(h \d+) min/, "$1"))]),
    across.map((tick) => text(x(tick), HEIGHT - BOTTOM + 16, "middle", whole(tick))),
    text((LEFT + WIDTH) / 2, HEIGHT - 5, "middle", "Vehicle-hours. Click a point to choose it."),
    text(0, 14, "start", "Least slack"),
    Object.entries(SERIES).map(([search, [title, color]], index) => [
      drawn("polyline", { points: rows.filter((row) => row.search === search).map((row) => Object.values(at(row))).join(" "), stroke: color }),
      text(150 + 105 * index, 14, "start", `● ${title}`, color),
    ]),
    text(345, 14, "start", "◯ The current plan"),
    drawn("circle", { ...at(present), r: 12, class: "present" }),
    points,
  );
}
