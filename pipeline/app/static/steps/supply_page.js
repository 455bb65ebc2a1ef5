// Step 3: supply and fleet.

import { byId, counted, fill, make } from "../shared/dom.js";
import { faultList, openStep } from "../shared/frame.js";
import { notices } from "../shared/notices.js";
import { ScenarioForm, showTotals } from "../shared/scenario_form.js";
import { read } from "../shared/server.js";

const [LEFT, RIGHT, BELOW] = [["", "dispensing", "handling"], ["supply"], ["fleet", "plan"]];

function draw(form) {
  const cards = (keys) => keys.map((key) => form.card(key));
  fill(byId("form"), make("div", cards(LEFT)), make("div", cards(RIGHT)), make("div.wide", cards(BELOW)));
  const shown = [...LEFT, ...RIGHT, ...BELOW, "columns"];
  fill(byId("rest"), cards(form.state.form.fields.filter(({ key, fields }) => fields.length && !shown.includes(key)).map(({ key }) => key)));
}

function changed({ totals, faults, warnings, under_way: underWay }, form) {
  if (!underWay) showTotals(byId("totals"), totals);
  byId("under-way").hidden = !underWay;
  fill(byId("form-notes"), faultList(faults.filter(({ address }) => !form.nearest(address))), notices(warnings));
  const placed = faults.filter(({ address }) => form.nearest(address));
  const words = `${counted(placed.length, "field")} to ${placed.every((fault) => fault.unfilled) ? "fill in" : "fill in or fix"}`;
  Object.assign(byId("first-fault"), { hidden: !placed.length, textContent: words, onclick: () => form.goTo(placed[0].address) });
  byId("next").classList.toggle("primary", !faults.length);
}

openStep(async () => {
  fill(byId("zones"), Intl.supportedValuesOf("timeZone").map((zone) => new Option(zone)));
  const form = new ScenarioForm(await read("form"), draw, changed);
  // A start needs a zone, and this computer's is the likeliest. It is shown, and can be changed.
  byId("form").addEventListener("change", ({ target }) => {
    const zone = document.querySelector('[name="timezone"]');
    if (target.name !== "time_zero" || !target.value || zone.value) return;
    zone.value = Intl.DateTimeFormat().resolvedOptions().timeZone;
    zone.onchange();
  });
  if (location.hash) form.goTo(location.hash.slice(1).split("."));
});
