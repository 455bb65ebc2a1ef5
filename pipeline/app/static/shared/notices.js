// Shows podroute's messages, which come with the gravest first. Only notes are folded away.
import { counted, make } from "./dom.js";

/** @typedef {{ code: string, severity: string, text: string }} Message */

/** @type {Record<string, string>} */
const STYLES = { fault: "notice.bad", alarm: "notice.bad", warning: "notice.todo", info: "outcome" };

/**
 * @param {Message[]} messages
 * @returns {HTMLElement[]}
 */
export function notices(messages) {
  const ranked = Object.keys(STYLES).flatMap((severity) =>
    messages.filter((one) => one.severity === severity),
  );
  const shown = ranked.map(({ code, severity, text }) => {
    const line = make(`p.${STYLES[severity]}`, text);
    line.dataset.code = code;
    return line;
  });
  const notes = messages.filter((one) => !ranked.includes(one)).map((one) => make("p", one.text));
  return notes.length
    ? [...shown, make("details.notes", make("summary", counted(notes.length, "note")), notes)]
    : shown;
}
