// The sites: their markers, their popups, and the lists that lead to them.

const KINDS = { depot: "Depot", ldc: "LDC", pod: "POD" };
const AMBER = "#a86400";
const MOST_FOUND = 12;

function drawn(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

// Stock received against the people who have come. A delivery's slack is the level gap between the two.
function stockChart(site) {
  const { had, come } = site.stock;
  const most = Math.round(Math.max(...[...had, ...come].map(([, regimens]) => regimens))) || 1;
  const first = Math.min(site.stops[0].complete, had[1]?.[0] ?? Infinity, site.hours[0]);
  const last = Math.max(site.hours[1], site.stops.at(-1).complete, data.event?.now ?? 0);
  const x = (minute) => 50 + (240 * (minute - first)) / (last - first);
  const y = (regimens) => 112 - (92 * regimens) / most;
  const text = (left, top, anchor, words, fill = INK) => drawn("text", { x: left, y: top, "text-anchor": anchor, fill }, words);
  const steps = had.flatMap(([at, regimens], index) => [[x(Math.max(at, first)), y(regimens)], [x(had[index + 1]?.[0] ?? last), y(regimens)]]);
  const judged = site.stops.filter(({ slack }) => slack !== null);
  const later = judged.filter(({ past }) => !past);
  const [least] = (later.length ? later : judged).sort((a, b) => a.slack - b.slack);
  const now = data.event && x(data.event.now);
  const gap = ({ complete, slack }) => {
    const before = (had.findLast(([at]) => at < complete - 1e-3) ?? had[0])[1];
    const [from, to, level] = [x(complete), x(Math.min(complete + slack, last)), y(before)];
    return [
      drawn("line", { class: "slack", x1: from, x2: to, y1: level, y2: level }),
      text(Math.min(Math.max((from + to) / 2, 92), 250), level > 100 ? level - 5 : level + 12, "middle", `slack ${minutes(slack)} min`, AMBER),
    ];
  };
  return drawn(
    "svg", { class: "chart", viewBox: "0 0 300 130", role: "img", "aria-label": "Regimens received and needed over time" },
    drawn("polyline", { class: "axis", points: "44,18 44,112 294,112" }),
    ...(data.event?.now >= first ? [drawn("line", { class: "axis", x1: now, x2: now, y1: 18, y2: 112 }), text(now + 3, 28, "start", "now")] : []),
    drawn("polyline", { class: "received", points: steps.join(" ") }),
    drawn("polyline", { class: "dispensed", fill: "none", points: come.map(([at, people]) => [x(at), y(people)]).join(" ") }),
    ...(least ? gap(least) : []),
    text(44, 10, "start", site.counted ? "\u2501 Received, corrected by counts" : site.on_hand ? "\u2501 On hand and received" : "\u2501 Received", "#0b62c4"), text(294, 10, "end", "- - Needed"),
    text(41, 24, "end", whole(most)), text(41, 114, "end", "0"),
    text(44, 125, "start", clock(first)), text(294, 125, "end", clock(last)),
  );
}

function doubtsOf(site) {
  return [
    site.doubt && `${site.position ? "Check its place" : "Not placed"}: ${site.doubt}.`,
    site.long_snap && `${whole(site.snap_m)} m from a usable road. That gap is not timed.`,
  ].filter(Boolean);
}

function sitePopup(site, view) {
  const facts = [
    [`${KINDS[site.kind]} ${site.id}`, site.jurisdiction, site.served_by && `served by ${site.served_by}`].filter(Boolean).join(", "),
    site.address,
    site.closed && !site.stock && "Closed. What it holds is not known.",
    site.hours && site.rate_per_hour > 0 && data.trips.length > 0 && `${site.rate_per_hour.toLocaleString("en-US")} an hour, ${clock(site.hours[0])} to ${clock(site.hours[1])}`,
    ...(site.rules || []),
    !data.trips.length && site.located_by && `Placed by ${site.located_by} at ${site.latitude}, ${site.longitude}`,
  ];
  const popup = element("div", "", element("strong", "", site.name), ...facts.filter(Boolean).map((fact) => element("p", "", fact)));
  popup.tabIndex = -1;
  if (site.shortfall) popup.append(element("p", "warning short", site.shortfall));
  popup.append(...doubtsOf(site).map((doubt) => element("p", "warning", doubt)));
  if (site.stops.length && site.hours && site.stock) popup.append(stockChart(site));
  const rows = site.stops.map((stop) => [button(() => view.pickStop(stop, () => view.choose(stop.trip)), stop.trip.title), completeCell(stop), whole(stop.regimens), minutes(stop.slack)]);
  if (rows.length) popup.append(table(["Delivery", "Complete", "Regimens", "Slack"], rows));
  return popup;
}

function podStyle(site, map) {
  const crowded = data.sites.length > 500 && map.getZoom() < 11;
  const radius = crowded || (map.getSize().x < 500 && map.getZoom() < 11) ? 3 : 5;
  if (site.min_slack_minutes < 0) return { radius, color: ALARM, weight: 2.5, fillColor: "#fff", fillOpacity: 1, opacity: 1 };
  return { radius: radius - 0.5, color: INK, weight: radius / 5, fillColor: site.min_slack_minutes === undefined ? (data.trips.length ? NO_SLACK : INK) : colorOf(site.min_slack_minutes), fillOpacity: 1, opacity: 1 };
}

function drawSites(map, ground, view) {
  const ring = (site, style) => L.circleMarker(site.position, { pane: "sites", fill: false, interactive: false, ...style }).addTo(ground);
  for (const site of data.sites) {
    for (const [text, point] of site.candidates || []) {
      const words = `${site.name} could be ${text}, at ${point[1]}, ${point[0]}`;
      const marker = iconMarker(latLng(point), element("i", "mark candidate", "?"), [14, 14]).bindPopup(() => element("div", "", words));
      (site.others ||= []).push(marker);
      if (!site.position) marker.addTo(ground);
    }
    if (!site.position) continue;
    if (site.needs_review) ring(site, { className: "review", radius: 11, color: AMBER, weight: 2.5, dashArray: "4 4" });
    if (site.long_snap) {
      for (const radius of [8, 11]) ring(site, { className: "gap", radius, color: "#0b62c4", weight: 1.2 });
      L.polyline([site.position, latLng(site.long_snap)], { pane: "sites", color: "#0b62c4", weight: 2, dashArray: "2 4", interactive: false }).addTo(ground);
    }
    if (site.deadline !== undefined) iconMarker(site.position, element("i", "mark deadline"), [18, 18], { interactive: false, pane: "arrows" }).addTo(ground);
    site.marker = site.kind === "pod"
      ? L.circleMarker(site.position, { pane: "sites", className: "pod", ...podStyle(site, map) })
      : iconMarker(site.position, element("i", `mark ${site.kind}`), [14, 14]);
    site.marker.bindTooltip(() => element("span", "", site.name + view.remark(site))).on("click", () => view.pickSite(site, () => openSite(map, site, view))).addTo(ground);
  }
}

function openSite(map, site, view) {
  const { x, y } = map.getSize();
  const width = Math.min(330, x - 70);
  const content = sitePopup(site, view);
  const at = site.position || site.others[0].getLatLng();
  L.popup({ minWidth: width, maxWidth: width, maxHeight: Math.min(430, y - 90) }).setLatLng(at).setContent(content).openOn(map);
  for (const marker of site.others || []) marker.addTo(view.ground);
  return content;
}

// From a list. The keyboard follows to the popup, and Escape brings it back.
function goToSite(map, site, view) {
  const points = [site.position, ...(site.others || []).map((marker) => marker.getLatLng())].filter(Boolean);
  if (!points.length) return;
  const from = document.activeElement;
  map.fitBounds(points, { maxZoom: Math.max(map.getZoom(), 14), padding: [60, 60], animate: false });
  map.getContainer().scrollIntoView({ block: "nearest" });
  const content = openSite(map, site, view);
  content.focus({ preventScroll: true });
  content.addEventListener("keydown", ({ key }) => key === "Escape" && map.closePopup() && from.focus());
}

function listSites(map, view) {
  const item = (site, note) => element("li", "", button(() => view.pickSite(site, () => goToSite(map, site, view)), element("span", "", site.name, element("small", "", note))));
  const plain = (text) => text.normalize("NFD").replace(/[\u0300-\u036f\u02bb'\u2018\u2019]/g, "").toLowerCase();
  for (const site of data.sites) site.words = plain(`${site.name} ${site.id} ${site.address || ""}`);
  byId("search").oninput = () => {
    const words = plain(byId("search").value).split(/\s+/).filter(Boolean);
    const inName = (site) => words.every((word) => plain(site.name).includes(word));
    const found = data.sites.filter((site) => words.length && words.every((word) => site.words.includes(word)));
    found.sort((a, b) => inName(b) - inName(a));
    byId("found").replaceChildren(...found.slice(0, MOST_FOUND).map((site) => item(site, [site.id, site.address].filter(Boolean).join(", "))));
    if (found.length > MOST_FOUND) byId("found").append(element("li", "", `and ${whole(found.length - MOST_FOUND)} more`));
    if (words.length && !found.length) byId("found").append(element("li", "", "No site matches."));
  };
  byId("search").oninput();
  byId("search").onkeydown = ({ key }) => {
    if (key === "Enter") byId("found").querySelector("button")?.click();
  };
  const doubtful = data.sites.filter((site) => doubtsOf(site).length).sort((a, b) => Boolean(a.position) - Boolean(b.position));
  byId("doubts").hidden = !doubtful.length;
  byId("doubts").querySelector("ul").replaceChildren(...doubtful.map((site) => item(site, doubtsOf(site).join(" "))));
}
