// Step 2: the doubtful sites, one at a time. Moving the pin settles a site, and is saved at once.

import { button, byId, counted, fill, make, sentence } from "../shared/dom.js";
import { openStep, patiently, showFaults } from "../shared/frame.js";
import { notices } from "../shared/notices.js";
import { ask, read, send } from "../shared/server.js";
import { PlaceMap } from "./place_map.js";

const MOST_LISTED = 200;
let pins, queue, site, view;

const open = (pin) => Boolean(pin.doubt) && !pin.checked;

function list() {
  const words = byId("any-site").value.toLowerCase().split(/\s+/).filter(Boolean);
  const shown = words.length ? pins.filter((pin) => words.every((word) => `${pin.name} ${pin.id} ${pin.address}`.toLowerCase().includes(word))) : queue.length ? queue : pins;
  fill(byId("queue"), shown.slice(0, MOST_LISTED).map((pin) => make("li", button(
    [make(`i.dot.${open(pin) ? (pin.point ? "doubted" : "lost") : "settled"}`), make("span", pin.name), make("small", pin.checked ? "checked" : pin.point ? "" : "not found")],
    () => turnTo(pin),
    { ariaCurrent: String(pin === site) },
  ))));
}

function describe() {
  const left = pins.filter(open).length;
  const lost = pins.filter((pin) => open(pin) && !pin.point).length;
  byId("left-to-check").textContent = left ? `${counted(left, "site")} to check` : queue.length ? "Every site is checked" : "No site is in doubt";
  Object.assign(byId("checked-bar"), { hidden: !queue.length, max: queue.length || 1, value: queue.length - left });
  byId("next").classList.toggle("primary", !left);
  byId("map-note").textContent = lost ? `${counted(lost, "site")} must be placed before there can be a plan.` : view.hasStreets ? "Zoom in to see every named street." : "There is no road file to show streets from.";
  byId("site").hidden = !site;
  list();
  view.showSites(pins, open, site);
  if (!site) return;
  byId("site-name").textContent = site.name;
  byId("site-address").textContent = site.address || "No address";
  const how = site.point ? "If the pin is wrong, drag it." : "Click its place on the map, or find it below.";
  byId("site-doubt").textContent = site.checked ? "Saved at the pin." : `${site.doubt ? sentence(site.doubt) : "Its place is not in doubt."} ${how}`;
  byId("site-doubt").className = open(site) ? "doubt" : "settled";
  fill(byId("candidates"), site.candidates.map(([text, point], index) => button([make("i", String(index + 1)), text], () => settle(point, true), { ariaPressed: String(String(point) === String(site.point)) })));
  Object.assign(byId("accept"), { textContent: open(site) ? "The pin is right" : left ? "Next site" : "Done", disabled: open(site) && !site.point });
  byId("skip").hidden = !open(site) || left < 2;
  byId("take-back").hidden = !site.checked;
}

function turnTo(pin) {
  site = pin;
  byId("seek-text").value = "";
  fill(byId("sought"));
  describe();
  view.frame(site ? [site.point, ...site.candidates.map(([, point]) => point)] : pins.map((one) => one.point));
  (!site ? byId("next") : byId("accept").disabled ? byId("seek-text") : byId("accept")).focus();
  if (site && open(site)) suggest();
}

function next() {
  const at = queue.indexOf(site);
  turnTo([...queue.slice(at + 1), ...queue.slice(0, at + 1)].find(open));
}

async function settle(point, centred = false) {
  const pin = site;
  try {
    await send("pin", { site: pin.id, point });
    Object.assign(pin, { point, checked: true });
    if (!queue.includes(pin)) queue.push(pin);
    if (centred && pin === site) view.frame([point]);
  } finally {
    describe();
  }
  byId("accept").focus();
}

function offer(found, heading) {
  fill(byId("sought"), heading && make("small", heading), found.map(({ name, points }) => button(
    [name, make("small", points.length > 1 ? "show the street" : site.point ? `${view.kmBetween(site.point, points[0]).toFixed(1)} km away` : "put the pin here")],
    () => (points.length > 1 ? view.showStreet(name, points) : settle(points[0], true)),
  )));
}

// A list may say "Ilima IS" for the map's "Ilima Intermediate School". With no place at all, a street helps too.
async function suggest() {
  const pin = site;
  const find = (text) => ask("find_street", { text, ...view.middle() });
  const stem = pin.name.split(" ").filter((word) => word.length > 3).slice(0, 2).join(" ");
  const places = (await find(stem)).filter(({ points }) => points.length === 1).slice(0, 3);
  const streets = pin.point || pin.candidates.length ? [] : await find(pin.address.split(",")[0].replace(/^[\d-]+\w?\s+/, ""));
  const found = [...(pin.kind === "pod" ? places : []), ...streets.slice(0, 3)];
  if (pin === site && found.length && !byId("seek-text").value) offer(found, "These have a similar name:");
}

byId("seek").onsubmit = async (event) => {
  event.preventDefault();
  showFaults([]);
  const text = byId("seek-text").value;
  if (/\d\.\d.*\d\.\d|°/.test(text)) await settle(await ask("read_point", { text }), true);
  else {
    const found = await ask("find_street", { text, ...view.middle() });
    offer(found, found.length ? "" : "No street or place here has that name.");
  }
};
byId("accept").onclick = async () => {
  const pin = site;
  if (open(pin)) await settle(pin.point);
  if (pin === site) next();
};
byId("skip").onclick = next;
byId("any-site").oninput = list;
byId("take-back").onclick = async () => {
  await send("pin", { site: site.id, point: null });
  await load(site.id);
};

async function load(id) {
  const found = await patiently(read("places"), "Finding the sites");
  ({ pins } = found);
  queue = pins.filter((pin) => pin.doubt || pin.checked);
  fill(byId("place-warnings"), notices(found.warnings));
  view ??= new PlaceMap(found, { moved: (point) => site && settle(point), picked: turnTo, candidate: (point) => settle(point, true) });
  turnTo(pins.find((pin) => pin.id === id) ?? queue.find(open));
}

openStep(async ({ offline }) => {
  if (!offline) byId("tiles-place").append(byId("tiles").closest("label"), byId("no-tiles"));
  await load(decodeURIComponent(location.hash.slice(1)));
});
