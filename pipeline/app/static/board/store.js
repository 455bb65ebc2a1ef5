// Holds the board as the server last sent it, and sends each entry.
import { fill, make, sentence } from "../shared/dom.js";
import { ask, Refusal, send, settled } from "../shared/server.js";
import { part } from "./elements.js";
import { confirmed } from "./question.js";

/** @typedef {import("./types.js").Board} Board */
/** @typedef {import("./types.js").Message} Message */

/** @type {((board: Board) => void)[]} */
const views = [];
let [shown, answers] = ["", 0];

/** @param {(board: Board) => void} view */
export const onBoard = (view) => views.push(view);

/** @param {Board} board */
function show(board) {
  answers += 1;
  const text = JSON.stringify(board);
  if (text === shown) return;
  shown = text;
  // An alarm that comes or goes above must not move the buttons from under the pointer.
  const [main, top] = [part("main"), part("desk").offsetTop];
  const scrolled = main.scrollTop;
  for (const view of views) view(board);
  if (scrolled) main.scrollTop = scrolled + part("desk").offsetTop - top;
}

// An answer that an entry has overtaken is dropped.
export async function refresh() {
  await settled();
  const before = answers;
  const board = await ask("board");
  if (answers === before) show(board);
}

/** @param {unknown} error */
export function faultsOf(error) {
  if (!(error instanceof Refusal)) throw error;
  return /** @type {{ faults: Message[] }} */ (/** @type {unknown} */ (error)).faults;
}

/**
 * @param {Message[]} lines
 * @param {import("./types.js").Entry | null} [undo]
 */
export function say(lines, undo = null) {
  fill(
    part("said"),
    lines.map(({ severity, text }) => make(`p.${severity}`, sentence(text))),
  );
  const hadFocus = document.activeElement === part("undo");
  part("undo").hidden = !undo;
  part("undo").onclick = (event) => undo && event.detail < 2 && enter(undo, null, false);
  if (hadFocus && !undo) part("replan").focus();
}

/**
 * @param {() => Promise<boolean>} work
 * @param {Element | null} beside Where the reason for a refusal goes, or else at the foot of the page.
 */
async function attempt(work, beside) {
  if (beside) beside.textContent = "";
  try {
    return await work();
  } catch (error) {
    const faults = faultsOf(error);
    const text = `Not saved. ${faults.map((fault) => sentence(fault.text)).join(" ")}`;
    if (beside) beside.textContent = text;
    say(beside ? [] : [{ code: "", severity: "fault", text }]);
    if (faults[0].code === "time_not_set") part("time-now").focus();
    if (faults[0].code === "row_has_changed") await refresh();
    return false;
  }
}

/**
 * For a request that answers with the board.
 * @param {string} name
 * @param {object} [given]
 * @param {Element | null} [beside]
 */
export function change(name, given = {}, beside = null) {
  return attempt(async () => {
    show(await send(name, given));
    part("said").querySelector(".fault")?.remove();
    return true;
  }, beside);
}

/**
 * @param {import("./types.js").Entry} entry
 * @param {Element | null} [beside]
 * @returns {Promise<boolean>} Whether it was saved.
 */
export function enter(entry, beside = null, undoable = true) {
  return attempt(async () => {
    let answer = await send("enter", { entry });
    if (answer.questions.length) {
      const choices = { yes: "Yes, it has come", no: "No, go back" };
      if (!(await confirmed("Has this wave already come?", answer.questions, choices))) return false;
      answer = await send("enter", { entry: { ...entry, confirmed: true } });
    }
    show(answer.board);
    say(answer.said, undoable ? answer.undo : null);
    return true;
  }, beside);
}
