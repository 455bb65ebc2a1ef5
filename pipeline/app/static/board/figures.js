// The top of the board: the time, the few figures that matter, and the alarms.
import { counted, fill, make, span, whole } from "../shared/dom.js";
import { notices } from "../shared/notices.js";
import { action, formPart, part, redraw } from "./elements.js";
import { showFirstFault } from "./log.js";
import { change } from "./store.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Outlook} Outlook */

/** @type {Record<string, string>} */
const SOURCES = {
  clock: "by this computer's clock",
  set: "as you set it",
  unset: "not set yet: set it below",
};
const MOST_NAMED = 3;

/**
 * @param {string} id
 * @param {string} title
 * @param {string} figure
 * @param {string} detail
 * @param {string | false} [tone]
 */
function tile(id, title, figure, detail, tone = false) {
  const more = { id: `figure-${id}`, title: detail };
  return make(`div.${tone || ""}`, more, make("span", title), make("b", figure), make("small", detail));
}

/** @param {Outlook} outlook */
function outlookTiles(outlook) {
  const { people_without: without, people_waiting: waiting, slack_minutes: slack } = outlook;
  const waits = `${waiting ? whole(waiting) : "nobody"} will wait at an empty POD`;
  const slackNote = without ? "of those who are served" : `at ${outlook.tightest}`;
  return [
    without
      ? tile(
          "people",
          "People at risk",
          `${whole(without)} go without`,
          waiting ? waits : "if the plan goes on",
          "bad",
        )
      : waiting
        ? tile(
            "people",
            "People at risk",
            `${whole(waiting)} will wait`,
            "at an empty POD, and then be served",
            "bad",
          )
        : tile("people", "People at risk", "None", "nobody goes without, or waits"),
    outlook.next_dry === null
      ? tile("dry", "Next POD to run out", "None", "if the plan goes on")
      : tile(
          "dry",
          outlook.dry_already ? "Out of stock since" : "Next POD to run out",
          `${outlook.dry_at}`,
          outlook.next_dry,
          "bad",
        ),
    slack === null
      ? tile("slack", "Least remaining slack", "–", "no stop is left to make")
      : tile(
          "slack",
          "Least remaining slack",
          span(slack),
          slackNote,
          slack < 0 ? "bad" : without > 0 && "todo",
        ),
  ];
}

/** @param {import("./types.js").Timeline} timeline */
function vehiclesTile({ drivers }) {
  const out = drivers.filter((one) => one.out_since).map((one) => one.vehicle);
  const named = out.slice(0, MOST_NAMED).join(", ") + (out.length > MOST_NAMED ? " and more" : "");
  const detail = named || `of ${counted(drivers.length, "vehicle")}`;
  return tile(
    "vehicles",
    "Out of action",
    out.length ? whole(out.length) : "None",
    detail,
    out.length > 0 && "todo",
  );
}

/**
 * A time that was set for an exercise stands still, even on the day itself.
 * @param {Board["now"]} now
 */
const isDoubtful = ({ source, is_today: isToday }) => source === "unset" || (source === "set" && isToday);

/** @param {import("./types.js").PlanLabel} plan */
export const whenMade = ({ made }) => (made ? `made ${made}` : "made for the start");

/**
 * @param {Board} board
 * @param {() => unknown} replan
 */
export function showFigures({ now, plan, outlook, timeline, current, notices: messages }, replan) {
  fill(
    part("figures"),
    tile("time", "The time now", now.time, SOURCES[now.source], isDoubtful(now) ? "todo" : "first"),
    outlook
      ? outlookTiles(outlook)
      : tile("people", "People at risk", "Not known", "until the fault below is fixed", "bad"),
    timeline && vehiclesTile(timeline),
    tile("plan", "Plan in force", plan.number, whenMade(plan)),
  );
  part("follow-clock").hidden = !now.is_today || now.source !== "set";
  part("time-now").setAttribute(
    "placeholder",
    now.has_clock ? "07:00, Tue 07:00 or 5h" : "5h or 5:30 from the start",
  );

  const lines = notices(messages);
  lines
    .find((line) => line.dataset.code === "faulty_rows_unused")
    ?.append(action("fault", "Show the row", showFirstFault));
  lines
    .find((line) => line.dataset.code === "edits_unpublished")
    ?.append(make("a.button", { href: "review" }, "Go to Review"));
  const changed = make(
    "span",
    "The inputs have changed since the plan in force was made. The figures here follow them.",
  );
  redraw(
    part("alarms"),
    lines,
    !current && make("p.notice.todo", changed, action("replan", "Replan", replan)),
  );
}

/** @param {Board} board */
export function showPods({ pods }) {
  const titles = ["POD", "On the shelf now", "Least slack", "Runs out", "Go without"];
  part("pods-card").hidden = !pods.length;
  fill(
    part("pods"),
    make(
      "tr",
      titles.map((title) => make("th", { scope: "col" }, title)),
    ),
    pods.map((pod) =>
      make(
        "tr",
        make("th", { scope: "row" }, pod.name),
        make("td", whole(pod.regimens_on_hand)),
        make("td", pod.slack_minutes === null ? "no stop to come" : span(pod.slack_minutes)),
        pod.runs_out ? make("td.bad", pod.runs_out) : make("td", "no"),
        make(pod.people_without ? "td.bad" : "td", whole(pod.people_without)),
      ),
    ),
  );
}

export function wireTime() {
  const [form, input, fault] = [
    formPart("time-form"),
    /** @type {HTMLInputElement} */ (part("time-now")),
    part("time-fault"),
  ];
  form.onsubmit = async (event) => {
    event.preventDefault();
    const text = input.value;
    if ((await change("set_time", { text }, fault)) && input.value === text) form.reset();
  };
  for (const step of form.querySelectorAll("button")) {
    const minutes = Number(step.dataset.minutes);
    if (minutes) step.onclick = () => change("step_time", { minutes }, fault);
  }
  part("follow-clock").onclick = async () => (await change("follow_the_clock", {}, fault)) && input.focus();
}
