// The colours of slack, as colors.py gives them to the other outputs, and the legend.

const knots = () => data.scales[byId("stretch").checked ? "stretched" : "even"];

function shade(share) {
  const { ramp } = data.scales;
  const at = share * (ramp.length - 1);
  const low = Math.min(Math.floor(at), ramp.length - 2);
  const levels = ramp[low].map((level, channel) => Math.round(level + (ramp[low + 1][channel] - level) * (at - low)));
  return `#${levels.map((level) => level.toString(16).padStart(2, "0")).join("")}`;
}

function colorOf(slack) {
  if (slack === null) return NO_SLACK;
  if (slack < 0) return ALARM;
  const marks = knots();
  const next = marks.findIndex((knot) => knot > slack);
  if (next < 1) return shade(next ? 1 : 0);
  return shade((next - 1 + (slack - marks[next - 1]) / (marks[next] - marks[next - 1])) / (marks.length - 1));
}

function drawScale() {
  const stretched = byId("stretch").checked;
  byId("ramp").style.background = `linear-gradient(to right, ${data.scales.ramp.map((rgb) => `rgb(${rgb})`)})`;
  byId("ends").replaceChildren(...knots().map((knot, index, all) => (
    element("span", "", stretched ? minutes(knot) : whole(knot) + (index === all.length - 1 ? "+" : ""))
  )));
  byId("uneven").hidden = !stretched;
}

// The legend has only the keys to what is on this map.
function showKeys() {
  const any = (test) => data.sites.some(test);
  const planned = data.trips.length > 0;
  const needed = {
    plan: planned,
    negative: data.minSlack < 0,
    shuttle: planned && any((site) => site.kind === "ldc"),
    ldc: any((site) => site.kind === "ldc"),
    deadline: any((site) => site.deadline !== undefined),
    review: any((site) => site.needs_review),
    candidate: any((site) => site.candidates),
    gap: any((site) => site.long_snap),
    closed: data.closures.features.length > 0,
    short: Boolean(data.short),
    event: Boolean(data.event),
  };
  for (const node of document.querySelectorAll("[data-needs]")) node.hidden = !needed[node.dataset.needs];
  if (planned) byId("tight-key").textContent = `Within ${data.tightMinutes} min of the least slack`;
}
