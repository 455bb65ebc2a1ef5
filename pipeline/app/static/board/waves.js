// The waves, each of which can be moved or resized where it stands.
import { make, whole } from "../shared/dom.js";
import { action, field, part } from "./elements.js";
import { enter } from "./store.js";

/** @typedef {import("./types.js").Wave} Wave */

/** @type {Wave[]} */
let waves = [];

/** @param {Wave} wave */
function standing({ is_past: isPast, came, planned }) {
  const state = isPast ? (came ? "✓ came" : "taken to have come") : "expected";
  return planned ? `${state}; was due ${planned}` : state;
}

/**
 * The last form is for a wave that is not there yet.
 * @param {number} number
 * @returns {HTMLFormElement}
 */
function waveForm(number) {
  const refusal = make("p.refusal", { role: "alert" });
  /** @param {Record<string, string>} cells */
  const save = async (cells) => {
    if (!(await enter({ cells: { event: "wave", wave: String(number), ...cells } }, refusal))) return;
    form.reset();
    showWave(form, waves[number - 1]);
  };
  const resized = () => {
    const { value, defaultValue } = field(form, "regimens");
    return value === defaultValue ? "" : value;
  };
  /** @param {string} name @param {string} title @param {string} placeholder */
  const input = (name, title, placeholder) =>
    make("input", {
      name,
      placeholder,
      ariaLabel: `${title} of wave ${number}`,
      autocomplete: "off",
      required: true,
      onfocus: selectAll,
    });
  const form = make(
    "form.wave",
    { ariaLabel: `Wave ${number}` },
    make("b"),
    input("time", "Day and time", "when"),
    input("regimens", "Regimens", "regimens"),
    make("button", { ariaLabel: `Save wave ${number}` }, "Save"),
    action("came", "Came now", () => save({ regimens: resized() }), {
      name: "came",
      ariaLabel: `Came now: wave ${number}`,
    }),
    make("small"),
    refusal,
  );
  form.onsubmit = (/** @type {Event} */ event) => {
    event.preventDefault();
    const time = field(form, "time");
    save({
      time: time.value === time.defaultValue ? waves[number - 1].dated : time.value,
      regimens: resized(),
    });
  };
  return form;
}

/** @param {FocusEvent} event */
const selectAll = ({ target }) => target instanceof HTMLInputElement && target.select();

/**
 * It sets only the fields' defaults, so that what is being typed stays.
 * @param {HTMLFormElement} form
 * @param {Wave | undefined} wave
 */
function showWave(form, wave) {
  field(form, "time").defaultValue = wave?.time ?? "";
  field(form, "regimens").defaultValue = wave ? whole(wave.regimens) : "";
  form.classList.toggle("new", !wave);
  form.children[0].textContent = wave ? String(wave.number) : "Add";
  /** @type {HTMLElement} */ (form.querySelector("small")).textContent = wave ? standing(wave) : "";
}

/** @param {import("./types.js").Board} board */
export function showWaves(board) {
  const list = part("waves");
  waves = board.waves;
  part("waves-card").hidden = !waves.length;
  while (list.children.length > waves.length + 1) list.lastElementChild?.remove();
  while (list.children.length < waves.length + 1) list.append(waveForm(list.children.length + 1));
  for (const [index, form] of list.querySelectorAll("form").entries()) showWave(form, waves[index]);
}
