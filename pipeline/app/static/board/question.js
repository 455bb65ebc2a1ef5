// Asks before something that may be a slip, or that disturbs everyone.
import { fill, make } from "../shared/dom.js";
import { dialogPart, part } from "./elements.js";

/**
 * @param {string} title
 * @param {import("./types.js").Message[]} lines
 * @param {{ yes: string, no: string }} answers
 * @returns {Promise<boolean>}
 */
export function confirmed(title, lines, { yes, no }) {
  const dialog = dialogPart("question");
  part("question-title").textContent = title;
  fill(
    part("question-lines"),
    lines.map((line) => make("p", line.text)),
  );
  Object.assign(part("question-yes"), { textContent: yes, onclick: () => dialog.close("yes") });
  Object.assign(part("question-no"), { textContent: no, onclick: () => dialog.close() });
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "yes");
  });
}
