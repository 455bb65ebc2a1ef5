// Shows a slow command's progress, with a way to stop it.

import { byId, span } from "./dom.js";
import { Refusal, ask, send } from "./server.js";

const TITLES = {
  begin: "Reading your list",
  plan: "Making the plan",
  simplify: "Looking for simpler plans",
  publish: "Writing the map, report and papers",
  stress: "Running the stress test",
  replan: "Looking for options",
  after_action: "Setting the plan beside what happened",
};

function show({ name, task, share, figures, has_a_plan: hasPlan, seconds, stopping }) {
  byId("working-title").textContent = TITLES[name];
  byId("working-task").textContent = task;
  byId("working-time").textContent = `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
  if (share === null) byId("working-bar").removeAttribute("value");
  else byId("working-bar").value = share;
  byId("gauge").hidden = !hasPlan;
  if (hasPlan) {
    byId("gauge-slack").textContent = span(figures.slack);
    byId("gauge-bound").textContent = figures.bound === undefined ? "…" : span(figures.bound);
  }
  byId("working-stop").textContent = stopping ? "Stopping…" : hasPlan ? "Stop, and keep the best so far" : "Cancel";
  byId("working-stop").disabled = stopping;
}

export async function watchJob() {
  const dialog = byId("working");
  byId("working-stop").onclick = () => send("stop");
  try {
    for (;;) {
      const job = await ask("job");
      if (job.done) return job;
      show(job);
      if (!dialog.open) dialog.showModal();
      await new Promise((resolve) => setTimeout(resolve, 300));
    }
  } finally {
    dialog.close();
  }
}

// Gives what the command said, or null if it was cancelled.
export async function runJob(name, given) {
  byId("trouble").hidden = true;
  await send(name, given);
  const { output, faults } = await watchJob();
  if (faults) throw new Refusal(faults);
  return output;
}
