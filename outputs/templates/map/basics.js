// The page's data, and the small tools that the other scripts share.

const INK = "#1d2329";
let data = null; // what is shown: the result of map_data, after link
const byId = (id) => document.getElementById(id);
const latLng = ([longitude, latitude]) => L.latLng(latitude, longitude);
const whole = (value) => Math.round(value).toLocaleString("en-US");
const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
const underWay = (trip, minute) => trip.start <= minute && minute < trip.back;
// The plan's slack is that of the stops not yet made, so what is past ranks last.
const slackOf = (item) => (item.past ? null : item.slack) ?? Number.MAX_VALUE;
const isTight = (item) => data.minSlack !== null && slackOf(item) <= data.minSlack + data.tightMinutes;
const total = (items, amount) => items.reduce((sum, item) => sum + amount(item), 0);
const leastSlack = (items) => items.reduce((least, item) => (slackOf(item) < slackOf(least) ? item : least), { slack: null });

function span(minute) {
  const length = Math.round(Math.abs(minute));
  return length < 60 ? `${length} min` : `${Math.floor(length / 60)} h ${String(length % 60).padStart(2, "0")} min`;
}

function minutes(value) {
  const digits = value < 0 && value > -0.05 ? 3 : 1;
  return value === null ? "" : value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

// The depot's clock, whatever zone the reader is in.
function clock(minute) {
  const rounded = Math.round(minute);
  const two = (number) => String(number).padStart(2, "0");
  if (!data.clock.length) return `+${Math.floor(rounded / 60)}:${two(rounded % 60)}`;
  const [, zero, zone] = data.clock.filter(([from], index) => !index || from <= rounded).pop();
  const at = new Date(zero + rounded * 60000);
  return `${at.toUTCString().slice(0, 3)} ${two(at.getUTCHours())}:${two(at.getUTCMinutes())}${zone}`;
}

// Strings among the children become text nodes, so no name can become markup. Empty ones are left out.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

function button(action, ...children) {
  const node = element("button", "", ...children);
  node.addEventListener("click", action);
  return node;
}

function table(headings, rows) {
  const row = (tag, cells) => element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  return element("table", "", row("th", headings), ...rows.map((cells) => row("td", cells)));
}

function iconMarker(position, node, size, options) {
  return L.marker(position, { icon: L.divIcon({ className: "", html: node, iconSize: size }), keyboard: false, ...options });
}

function unpack(steps) {
  const points = [];
  for (let index = 0, y = 0, x = 0; index < steps.length; index += 2) {
    points.push(L.latLng((y += steps[index]) / data.stepsPerDegree, (x += steps[index + 1]) / data.stepsPerDegree));
  }
  return points;
}

// Joins trips, stops and sites to each other.
function link() {
  const lines = data.lines.map(unpack);
  for (const site of data.sites) {
    Object.assign(site, { stops: [], trips: [], on_hand: site.on_hand || 0 });
    site.position = site.latitude === undefined ? null : L.latLng(site.latitude, site.longitude);
  }
  const drivers = new Map(data.drivers.map((driver) => [driver.vehicle, driver]));
  for (const driver of data.drivers) {
    Object.assign(driver, { title: driver.vehicle, trips: [], round: driver.round?.map((site) => data.sites[site]) });
  }
  for (const trip of data.trips) {
    trip.driver = drivers.get(trip.vehicle);
    trip.driver.trips.push(trip);
    trip.title = `${trip.vehicle}, trip ${trip.trip}`;
    trip.base = data.sites[trip.base];
    trip.base.trips.push(trip);
    const started = Boolean(data.event) && trip.progress !== "to do";
    trip.stops = trip.stops.map(([site, complete, regimens, pallets, slack, wait, cases, number], index) => (
      { trip, past: started && complete <= data.event.now + 5e-4, started, number, site: data.sites[site], arrives: trip.legs[index][2], wait, complete, regimens, cases, pallets, slack }
    ));
    trip.past = trip.stops.every((stop) => stop.past);
    if (started && !trip.past) trip.slack = leastSlack(trip.stops).slack;
    trip.legs = trip.legs.map(([line, leaves, arrives], index) => (
      { trip, line, points: lines[line], leaves, arrives, stop: trip.stops[index] }
    ));
    trip.back = trip.legs[trip.legs.length - 1].arrives;
    trip.isTightest = trip.vehicle === data.tightest?.[0] && trip.trip === data.tightest[1];
    for (const stop of trip.stops) stop.site.stops.push(stop);
  }
  for (const site of data.sites) site.stops.sort((a, b) => a.complete - b.complete || a.regimens - b.regimens);
  for (const driver of data.drivers) {
    driver.trips.sort((a, b) => a.start - b.start);
    driver.slack = leastSlack(driver.trips).slack;
    driver.lost = data.event?.lost.find(([vehicle]) => vehicle === driver.vehicle)?.[1];
    driver.past = driver.trips.every((trip) => trip.past);
    if (driver.past) driver.progress = driver.lost === undefined ? (driver.trips.at(-1).progress === "under way" ? "under way" : "done") : "vehicle lost";
  }
  data.trips.sort((a, b) => b.isTightest - a.isTightest || slackOf(a) - slackOf(b) || a.start - b.start);
}
