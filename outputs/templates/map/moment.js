// The plan at one minute: where the trucks are, and what each POD holds.

const PLAY_MS = 120;
const PLAY_STEPS = 400;

// On a line of corners, each a minute and an amount. At a step, it is the amount after it.
function levelAt(line, minute) {
  const next = line.findIndex(([at]) => at > minute);
  if (next < 1) return line.at(next)[1];
  const [[since, from], [until, to]] = [line[next - 1], line[next]];
  return from + ((to - from) * (minute - since)) / (until - since);
}

// The ledger has worked it out. A POD that the sites table has closed has no account there.
function stockAt({ stock }, minute) {
  if (!stock) return { held: 0, dry: false, ended: false };
  const ended = (stock.ends ?? Infinity) <= minute;
  const dry = !ended && Boolean(stock.dry?.some(([since, until]) => since <= minute && minute < until));
  return { held: levelAt(stock.shelf, minute), dry, ended };
}

// A truck is drawn at a steady speed along each drive.
function truckAt(trip, minute) {
  const leg = trip.legs.find(({ arrives }) => minute < arrives);
  if (minute < leg.leaves) {
    const stop = trip.stops[trip.legs.indexOf(leg) - 1];
    const waiting = stop && minute < stop.arrives + stop.wait;
    return { position: leg.points[0], waiting, doing: waiting ? `waiting until ${clock(stop.arrives + stop.wait)}` : stop ? "unloading" : "loading" };
  }
  if (!leg.stop && trip.progress === "vehicle lost") return { position: leg.points[0], doing: "lost after this stop" };
  const lengths = leg.points.slice(1).map((point, index) => point.distanceTo(leg.points[index]));
  let left = (lengths.reduce((a, b) => a + b) * (minute - leg.leaves)) / (leg.arrives - leg.leaves);
  let index = 0;
  while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
  const [from, to, share] = [leg.points[index], leg.points[index + 1], left / lengths[index] || 0];
  return { position: [from.lat + (to.lat - from.lat) * share, from.lng + (to.lng - from.lng) * share], doing: leg.stop ? `driving to ${leg.stop.site.name}` : "driving back" };
}

function drawTrucks(layer, trips, minute, view) {
  for (const trip of trips.filter((trip) => underWay(trip, minute))) {
    const { position, doing, waiting } = truckAt(trip, minute);
    iconMarker(position, element("i", `truck-mark truck ${waiting ? "waiting" : ""}`), [14, 10], { zIndexOffset: 900 })
      .bindTooltip(() => element("span", "", `${trip.title}: ${doing}`)).on("click", () => view.choose(trip)).addTo(layer);
  }
}

function drawMoment(map, layer, trips, minute, view) {
  drawTrucks(layer, trips, minute, view);
  const pods = data.sites.filter((site) => site.kind === "pod");
  const largest = pods.reduce((most, { need = 0, on_hand }) => Math.max(most, need, on_hand), 0);
  const stocks = pods.map((site) => stockAt(site, minute));
  stocks.forEach(({ held, dry, ended }, index) => {
    const usual = podStyle(pods[index], map).radius;
    pods[index].marker.setStyle(held >= 1 && !dry
      ? { radius: Math.max(2, 3.2 * usual * Math.sqrt(held / largest)), color: "#fff", weight: 1, fillColor: "#0b62c4", fillOpacity: 0.85, opacity: 1 }
      : { radius: dry ? usual + 1 : usual - 1.5, color: dry ? ALARM : ended ? INK : "#6d767e", weight: dry ? 3 : 1, fillColor: ended ? INK : "#fff", fillOpacity: 1, opacity: 1 });
  });
  const busy = data.trips.filter((trip) => underWay(trip, minute));
  const waiting = busy.filter((trip) => truckAt(trip, minute).waiting).length;
  const atBases = total(data.sites.filter((site) => site.kind !== "pod"), (base) => stockAt(base, minute).held);
  const have = (number) => `${whole(number)} ${number === 1 ? "has" : "have"}`;
  byId("now").textContent = [
    `${clock(minute)}${minute === data.event?.now ? " (now)" : ""}: ${counted(busy.length, "truck")} at work${waiting ? `, ${whole(waiting)} of them waiting at a gate` : ""}.`,
    `The PODs hold ${counted(Math.round(total(stocks, ({ held }) => held)), "regimen")}, and ${have(total(stocks, ({ dry }) => dry))} run out.`,
    data.short && `With the short supply, ${have(total(stocks, ({ ended }) => ended))} ended early.`,
    `The bases hold ${whole(atBases)}.`,
  ].filter(Boolean).join(" ");
  byId("time").setAttribute("aria-valuetext", byId("now").textContent);
}

function lastMinute() {
  const ends = [...data.trips.map((trip) => trip.back), ...data.sites.map((site) => site.hours?.[1] ?? site.deadline ?? 0), data.event?.now ?? 0];
  return Math.ceil(ends.reduce((a, b) => Math.max(a, b)));
}

function wireSlider(view) {
  const slider = byId("time");
  slider.value = 0;
  let timer = null;
  const pause = () => {
    timer = clearInterval(timer);
    byId("play").textContent = "Play";
  };
  slider.addEventListener("input", () => view.setMinute(Number(slider.value)));
  byId("to-now").addEventListener("click", () => {
    pause();
    view.setMinute(data.event.now);
  });
  byId("timeless").addEventListener("click", () => {
    pause();
    view.setMinute(null);
    slider.focus();
  });
  byId("play").addEventListener("click", () => {
    if (timer) return pause();
    if (slider.value === slider.max) slider.value = 0;
    byId("play").textContent = "Pause";
    timer = setInterval(() => {
      slider.value = Number(slider.value) + Math.ceil(slider.max / PLAY_STEPS);
      view.setMinute(Number(slider.value));
      if (slider.value === slider.max) pause();
    }, PLAY_MS);
  });
}
