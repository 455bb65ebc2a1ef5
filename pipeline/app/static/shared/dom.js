// Makes elements. Strings among the children become text nodes, so no user's text can become markup.

export const byId = (id) => document.getElementById(id);
export const whole = (value) => Math.round(value).toLocaleString("en-US");
export const counted = (number, noun) => `${whole(number)} ${noun}${number === 1 ? "" : "s"}`;
export const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");

const present = (children) => children.flat(2).filter((child) => child || child === 0);

export function span(minutes) {
  const length = Math.round(Math.abs(minutes));
  const sign = minutes < -1e-6 ? "−" : "";
  return length < 60 ? `${sign}${length} min` : `${sign}${Math.floor(length / 60)} h ${String(length % 60).padStart(2, "0")} min`;
}

// `tag.class.class`, then the element's properties if it has any, then its children.
export function make(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  if (children[0]?.constructor === Object) Object.assign(node, children.shift());
  node.append(...present(children));
  return node;
}

export function drawn(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...present(children));
  return node;
}

export const fill = (node, ...children) => node.replaceChildren(...present(children));
export const button = (text, onclick, more = {}) => make("button", { type: "button", onclick, ...more }, text);
export const tile = (figure, words) => make("div", make("b", figure), words);

export function options(select, pairs, value) {
  select.replaceChildren(...pairs.map(([key, text]) => new Option(text, key)));
  if (value !== undefined) select.value = value;
  return select;
}
