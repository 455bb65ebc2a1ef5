// Talks to podroute. A save names the version of the files that this page read, and is refused if they differ.

import { byId } from "./dom.js";

let version = null;
let queue = Promise.resolve();
let unsaved = 0;

export class Refusal extends Error {
  constructor(faults, shown = false) {
    super(faults[0].text);
    Object.assign(this, { faults, shown });
  }
}

function outdated(text) {
  byId("outdated").firstElementChild.textContent = text;
  byId("outdated").hidden = false;
  return new Refusal([{ text }], true);
}

async function call(address, options) {
  const response = await fetch(`api/${address}`, options).catch(() => null);
  if (!response || response.status === 403) {
    throw outdated("podroute is no longer running at this address. Start it again; all that was saved is in the folder.");
  }
  const body = await response.json().catch(() => ({ faults: [{ text: `podroute refused that (${response.statusText}).` }] }));
  if (response.status === 409) throw outdated(body.faults[0].text);
  if (!response.ok) throw new Refusal(body.faults);
  return [body, response.headers.get("X-Version")];
}

export const ask = async (name, query = {}) => (await call(`${name}?${new URLSearchParams(query)}`))[0];
export const upload = async (file) => (await call(`upload?${new URLSearchParams({ name: file.name })}`, { method: "PUT", body: file }))[0];

// For what the page shows, and may go on to change.
export async function read(name) {
  await queue;
  const [body, now] = await call(name);
  version = now;
  return body;
}

// One at a time and in order, since each rests on the one before.
export function send(name, given = {}) {
  unsaved += 1;
  byId("saved").textContent = "Saving…";
  const sent = queue.then(async () => {
    const headers = { "Content-Type": "application/json", "X-Version": version };
    const [body, now] = await call(name, { method: "POST", headers, body: JSON.stringify(given) });
    version = now ?? version;
    return [body, now];
  });
  queue = sent.then(([, now]) => (now ? "Saved" : ""), () => "Not saved").then((words) => {
    unsaved -= 1;
    if (!unsaved) byId("saved").textContent = words;
    if (words === "Saved") dispatchEvent(new Event("saved"));
    return words !== "Not saved";
  });
  return queue.then(() => sent).then(([body]) => body);
}

export const isSaving = () => unsaved > 0;
export const settled = () => queue;

// Says so on coming back from a spreadsheet or another tab, before any work is wasted.
export async function lookForChanges(parts) {
  const before = version;
  if (!before || unsaved) return;
  const [, now] = await call("loading");
  const differs = now.split(".", parts).join() !== before.split(".", parts).join();
  if (differs && version === before && !unsaved) outdated("The files were changed outside this page. Reload to see them as they are now.");
}
