// Step 6: the papers, the stress test and the zip.

import { wireAfterAction } from "../shared/after_action.js";
import { byId, fill, make, span, tile, whole } from "../shared/dom.js";
import { openStep, shortageNotice } from "../shared/frame.js";
import { runJob } from "../shared/job.js";
import { notices } from "../shared/notices.js";
import { ask } from "../shared/server.js";
import { shownFigures } from "../shared/summary.js";

function chance(share) {
  return share > 0 && share < 0.001 ? "under 0.1%" : share < 1 && share > 0.999 ? "over 99.9%" : `${(100 * share).toFixed(1)}%`;
}

async function showRisk() {
  const found = await ask("last_stress");
  byId("risk").hidden = !found;
  if (!found) return;
  const late = found.assumptions.waves_late_minutes;
  const pods = found.pods_at_risk.filter((pod) => pod.stockout_probability > 0).slice(0, 5);
  fill(
    byId("risk"),
    make(
      "div",
      make("div.tiles", make("div.first", make("b", chance(found.stockout_probability)), `of ${whole(found.runs)} replays had a POD run dry`), tile(span(found.one_in_twenty_slack_minutes), "of slack, or less, in one replay in twenty")),
      make("p", late ? `Every wave came ${span(late)} late.` : "Every wave came on time.", " How much the roads, the handling and the crowds vary is assumed, and not measured."),
      pods.length > 0 && make("table.figures-table", make("tr", make("th", "Most at risk"), make("th", "Runs dry")), pods.map((pod) => make("tr", make("th", pod.name), make("td", chance(pod.stockout_probability))))),
      found.shortage.probability > 0 && make("p", `Apart from lateness, more people came to some POD than its whole planned need in ${chance(found.shortage.probability)} of replays. No schedule can fix that.`),
      notices(found.warnings),
    ),
    make("img", { src: `files/out/stress.png?${Date.now()}`, alt: "The least slack of each replay, and the chance that a POD runs dry as the waves come later" }),
  );
}

byId("stress-form").onsubmit = async (event) => {
  event.preventDefault();
  await runJob("stress", { waves_late: byId("waves-late").value });
  await showRisk();
};

openStep(async ({ results: { summary, current, edited, files, headline, under_way: underWay } }) => {
  const note = (words, href, link) => make("div.notice.todo", make("span", words), make("a.button", { href }, link));
  fill(
    byId("share-notes"),
    !summary && note("There is no plan yet.", "plan", "Go to Plan"),
    summary && !current && note("The inputs have changed since these papers were made.", ...(underWay ? ["changed#replan", "Replan on the board"] : ["plan", "Plan again"])),
    summary && edited && note("Your edits are not published, so they are not in these papers.", "review", "Go to Review"),
    files.includes("changes.csv") && note("This plan was made in mid-event. Its papers are only for those whom it changes.", "changed", "Go to the board"),
    summary && shownFigures(summary).slack < 0 && make("p.notice.bad", "Some PODs run out of stock under this plan."),
    shortageNotice(summary),
    notices(headline.filter(({ code }) => code === "unavoidable_stockouts")),
  );
  if (!summary) return;
  for (const link of document.querySelectorAll("[data-file]")) Object.assign(link, { href: `files/out/${link.dataset.file}`, hidden: !files.includes(link.dataset.file) });
  byId("papers").hidden = byId("zip").hidden = false;
  byId("after-action").hidden = !underWay;
  wireAfterAction(byId("after-action"));
  byId("stress").hidden = !current;
  byId("zip-note").textContent = `The papers and tables${files.includes("plan.gpkg") ? ", the GIS files" : ""}${current ? " and the scenario" : ""}.`;
  await showRisk();
});
