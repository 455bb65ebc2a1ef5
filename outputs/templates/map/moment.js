// The plan at one minute: where the trucks are, and what each POD holds.
"use strict";

const PLAY_MS = 120;
const PLAY_STEPS = 400;

// As in the model, people who come while a POD is empty are served when stock arrives.
function stockAt(site, minute) {
  const [opens, closes] = site.hours;
  const received = site.stops.reduce((sum, stop) => sum + (stop.complete <= minute ? stop.regimens : 0), 0);
  const wanted = (site.rate_per_hour / 60) * (Math.min(Math.max(minute, opens), closes) - opens);
  const dry = site.stops.some((stop) => stop.slack < 0 && stop.complete + stop.slack <= minute && minute < stop.complete);
  return { held: Math.max(received - wanted, 0), dry };
}

// A truck is drawn at a steady speed along each drive.
function truckAt(trip, minute) {
  const leg = trip.legs.find(({ arrives }) => minute < arrives);
  if (minute < leg.leaves) return { position: leg.points[0], doing: leg === trip.legs[0] ? "loading" : "unloading" };
  const lengths = leg.points.slice(1).map((point, index) => point.distanceTo(leg.points[index]));
  let left = (lengths.reduce((a, b) => a + b) * (minute - leg.leaves)) / (leg.arrives - leg.leaves);
  let index = 0;
  while (index < lengths.length - 1 && left > lengths[index]) left -= lengths[index++];
  const [from, to, share] = [leg.points[index], leg.points[index + 1], left / lengths[index] || 0];
  return { position: [from.lat + (to.lat - from.lat) * share, from.lng + (to.lng - from.lng) * share], doing: leg.stop ? `driving to ${leg.stop.site.name}` : "driving back" };
}

function drawMoment(map, layer, trips, minute, view) {
  for (const trip of trips.filter((trip) => underWay(trip, minute))) {
    const { position, doing } = truckAt(trip, minute);
    iconMarker(position, element("i", "truck-mark truck"), [14, 10], { zIndexOffset: 900 })
      .bindTooltip(() => element("span", "", `${trip.title}: ${doing}`)).on("click", () => view.choose(trip)).addTo(layer);
  }
  const pods = data.sites.filter((site) => site.hours && site.stops.length);
  const largest = pods.reduce((most, { rate_per_hour, hours }) => Math.max(most, (rate_per_hour * (hours[1] - hours[0])) / 60), 0);
  let [total, without] = [0, 0];
  for (const site of pods) {
    const { held, dry } = stockAt(site, minute);
    const usual = podStyle(site, map).radius;
    total += held;
    without += dry;
    site.marker.setStyle(held >= 1
      ? { radius: Math.max(2, 3.2 * usual * Math.sqrt(held / largest)), color: "#fff", weight: 1, fillColor: "#0b62c4", fillOpacity: 0.85, opacity: 1 }
      : { radius: dry ? usual + 1 : usual - 1.5, color: dry ? ALARM : "#6d767e", weight: dry ? 3 : 1, fillColor: "#fff", fillOpacity: 1, opacity: 1 });
  }
  const busy = data.trips.filter((trip) => underWay(trip, minute)).length;
  byId("now").textContent = `${clock(minute)}: ${counted(busy, "truck")} at work. The PODs hold ${counted(Math.round(total), "regimen")}, and ${whole(without)} ${without === 1 ? "has" : "have"} run out.`;
  byId("time").setAttribute("aria-valuetext", byId("now").textContent);
}

function wireSlider(view) {
  const slider = byId("time");
  const invitation = byId("now").textContent;
  const ends = [...data.trips.map((trip) => trip.back), ...data.sites.map((site) => (site.hours ? site.hours[1] : 0))];
  slider.max = Math.ceil(ends.reduce((a, b) => Math.max(a, b)));
  slider.value = 0;
  let timer = null;
  const pause = () => {
    timer = clearInterval(timer);
    byId("play").textContent = "Play";
  };
  slider.addEventListener("input", () => view.setMinute(Number(slider.value)));
  byId("timeless").addEventListener("click", () => {
    pause();
    view.setMinute(null);
    byId("now").textContent = invitation;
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
