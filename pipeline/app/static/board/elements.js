// The page's own elements, and redrawing them without taking the keyboard's place away.
import { button, fill } from "../shared/dom.js";

/** @param {string} id */
export const part = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const formPart = (id) => /** @type {HTMLFormElement} */ (part(id));
/** @param {string} id */
export const dialogPart = (id) => /** @type {HTMLDialogElement} */ (part(id));

/**
 * @param {HTMLFormElement} form
 * @param {string} name
 */
export const field = (form, name) => /** @type {HTMLInputElement} */ (form.elements.namedItem(name));

/**
 * A button that keeps the focus through a redraw. The second click of a double click is dropped, since by
 * then the button may stand for the next stop.
 * @param {string} key
 * @param {unknown} content
 * @param {() => unknown} act
 * @param {Record<string, unknown>} [more]
 * @returns {HTMLButtonElement}
 */
export function action(key, content, act, more = {}) {
  const made = button(content, (/** @type {MouseEvent} */ event) => event.detail > 1 || act(), more);
  made.dataset.key = key;
  return made;
}

/**
 * If the focused control is gone afterwards, the focus goes to the first one of its line, or of `node`.
 * @param {HTMLElement} node
 * @param {...unknown} children
 */
export function redraw(node, ...children) {
  const active = document.activeElement;
  const had = active instanceof HTMLElement && node.contains(active) ? active : null;
  const line = had?.closest("[data-line]")?.getAttribute("data-line");
  fill(node, ...children);
  if (!had) return;
  /** @param {string} selector */
  const find = (selector) => /** @type {HTMLElement | null} */ (node.querySelector(selector));
  const same = find(`[data-key="${CSS.escape(had.dataset.key ?? "")}"]`);
  const near = find(`[data-line="${CSS.escape(line ?? "")}"] button`) ?? find("button");
  (same ?? near)?.focus({ preventScroll: true });
}
