// What every step has: the header, faults, and waiting.

import { byId, counted, fill, make, sentence, whole } from "./dom.js";
import { watchJob } from "./job.js";
import { Refusal, ask, isSaving, lookForChanges, read, settled } from "./server.js";

const MOST_FAULTS = 8;
const PAGES = { places: "Show on the map", sites: "Go to the sites", supply: "Go to the form" };

function links({ page, address }) {
  const here = document.body.classList.contains(`step-${page}`);
  return page && !here && make("a", { href: `${page}#${address.map(encodeURIComponent).join(".")}` }, PAGES[page]);
}

// The slack does not count people for whom there is no stock, so it must not stand alone.
export function shortageNotice(summary) {
  const people = summary?.shortage?.people_without;
  return people > 0 && make("p.notice.bad", `The supply is short: ${whole(people)} ${people === 1 ? "person goes" : "people go"} without, which the slack does not count.`);
}

export function faultList(faults) {
  const more = faults.length - MOST_FAULTS;
  return faults.length > 0 && make(
    "ul.faults",
    faults.slice(0, MOST_FAULTS).map((fault) => make("li", sentence(fault.text), " ", links(fault))),
    more > 0 && make("li", `and ${counted(more, "more problem")}`),
  );
}

export function showFaults(faults) {
  fill(byId("trouble").firstElementChild, faultList(faults));
  byId("trouble").hidden = !faults.length;
}

// For a slow request. It says what podroute is doing, unless the answer comes at once.
export async function patiently(request, words) {
  const timer = setInterval(async () => {
    byId("waiting").hidden = false;
    byId("waiting").lastElementChild.textContent ||= `${words}…`;
    const task = await ask("loading");
    if (task) byId("waiting").lastElementChild.textContent = `${words}: ${task[0].toLowerCase()}${task.slice(1)}…`;
  }, 600);
  try {
    return await request;
  } finally {
    clearInterval(timer);
    byId("waiting").hidden = true;
  }
}

function markSteps({ name, folder, faults, results }) {
  Object.assign(byId("scenario-name"), { textContent: name ?? "", title: folder });
  const lacking = (page) => name === null || faults.some((fault) => fault.page === page);
  const planned = Boolean(results.summary) && results.current;
  const done = { sites: !lacking("sites"), supply: !lacking("supply"), plan: planned };
  done.places = planned && !results.warnings.some(({ code }) => code === "places_in_doubt");
  for (const link of document.querySelectorAll("nav a")) {
    const { step } = link.dataset;
    link.classList.toggle("done", Boolean(done[step]));
    link.classList.toggle("later", step !== "sites" && (name === null || (step in { review: 1, share: 1, changed: 1 } && !results.summary)));
  }
}

export async function overview(take = ask) {
  const state = await take("overview");
  markSteps(state);
  return state;
}

// `show` is given the overview, and then how a job that was still running came to end, if one was.
// A page that `follows` the files reads them again by itself, and is never out of date.
export async function openStep(show, { withPlan = false, follows = false } = {}) {
  addEventListener("unhandledrejection", (event) => {
    if (!(event.reason instanceof Refusal)) {
      showFaults([{ text: `This page has a bug (${event.reason}). Reload it; what was saved is safe.` }]);
      return;
    }
    event.preventDefault();
    if (!event.reason.shown) showFaults(event.reason.faults);
  });
  addEventListener("saved", () => isSaving() || overview());
  addEventListener("focus", () => follows || byId("working").open || lookForChanges(withPlan ? 2 : 1));
  addEventListener("beforeunload", (event) => isSaving() && event.preventDefault());
  addEventListener("pageshow", ({ persisted }) => persisted && location.reload());
  // A file that misses its target would take the page's place.
  for (const name of ["dragover", "drop"]) addEventListener(name, (event) => event.preventDefault());
  // A field is saved as it is left, so a link has to wait for that.
  addEventListener("click", async (event) => {
    const link = event.target.closest("a[href]");
    if (!link || !isSaving()) return;
    event.preventDefault();
    if (await settled()) link.click();
  });
  byId("outdated").lastElementChild.onclick = () => location.reload();
  byId("trouble").lastElementChild.onclick = () => showFaults([]);

  const job = await ask("job");
  const ended = job && !job.done ? await watchJob() : null;
  if (ended?.faults) showFaults(ended.faults);
  await show(await overview(read), ended);
  document.body.classList.add("ready");
}
