// The link to the after-action record, which is written anew for each look.
import { runJob } from "./job.js";

/** @param {HTMLElement} link */
export function wireAfterAction(link) {
  link.onclick = link.onauxclick = async (event) => {
    if (event.button > 1) return;
    event.preventDefault();
    event.stopPropagation();
    // Its tab is opened first, while the browser still allows one.
    const tab = window.open();
    let written = false;
    try {
      written = Boolean(await runJob("after_action", {}));
    } finally {
      if (!written) tab?.close();
    }
    if (written) tab?.location.assign(/** @type {HTMLAnchorElement} */ (link).href);
  };
}
