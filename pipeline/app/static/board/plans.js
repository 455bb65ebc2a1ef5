// The plan in force, and the earlier ones that can be restored.
import { make, span } from "../shared/dom.js";
import { runJob } from "../shared/job.js";
import { ask } from "../shared/server.js";
import { withArrowKeys } from "./arrow_keys.js";
import { action, part, redraw } from "./elements.js";
import { whenMade } from "./figures.js";
import { changeList, showOutcome } from "./offers.js";
import { confirmed } from "./question.js";
import { refresh } from "./store.js";

/** @typedef {import("./types.js").PlanLabel} PlanLabel */

const settleKeys = withArrowKeys(part("earlier"));
let drawn = "";

/** @param {PlanLabel} plan */
async function restore({ shelf, number }) {
  const answers = { yes: "Restore it", no: "Cancel" };
  if (!(await confirmed(`Restore plan ${number}?`, await ask("restoring", { shelf }), answers))) return;
  const output = await runJob("restore", { shelf });
  drawn = "";
  await refresh();
  if (output) showOutcome("Restored.", output.lines);
}

/** @param {PlanLabel} plan */
function earlierLine(plan) {
  const slack = plan.slack_minutes === null ? "" : `, with ${span(plan.slack_minutes)} of slack then`;
  const line = make(
    "div.row",
    make("div", `Plan ${plan.number}, ${whenMade(plan)}${slack}`),
    action(plan.shelf, "Restore", () => restore(plan), { ariaLabel: `Restore plan ${plan.number}` }),
  );
  line.dataset.line = plan.shelf;
  return line;
}

/** @param {import("./types.js").Board} board */
export async function showPlans({ plan, changes }) {
  const before = drawn;
  drawn = JSON.stringify([plan, changes]);
  if (drawn === before) return;
  redraw(
    part("plan-in-force"),
    make(
      "p",
      make("b", `Plan ${plan.number} is in force`),
      `, ${whenMade(plan)}. `,
      make("a", { href: "files/out/papers.html", target: "_blank" }, "Its papers"),
    ),
    changes?.length
      ? make("details", make("summary", "What it changed for each driver"), changeList(changes))
      : null,
  );
  /** @type {PlanLabel[]} */
  const earlier = await ask("earlier_plans");
  redraw(
    part("earlier"),
    earlier.length ? earlier.map(earlierLine) : make("p.soft", "There is no earlier plan."),
  );
  settleKeys();
}
