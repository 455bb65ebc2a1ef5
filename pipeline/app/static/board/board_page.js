// The board: the page that a dispatcher keeps open through the event.
import { wireAfterAction } from "../shared/after_action.js";
import { openStep, patiently } from "../shared/frame.js";
import { isSaving } from "../shared/server.js";
import { showDrivers } from "./drivers.js";
import { part } from "./elements.js";
import { showFigures, showPods, wireTime } from "./figures.js";
import { showLog, wireLog } from "./log.js";
import { replan, showOffers, wireOffers } from "./offers.js";
import { showPlans } from "./plans.js";
import { onBoard, refresh } from "./store.js";
import { showWaves } from "./waves.js";

const REFRESH_MS = 15_000;
let following = false;

// It follows the clock, another tab, and a log that is edited in a spreadsheet.
async function follow() {
  if (following || document.hidden || isSaving() || document.querySelector("dialog[open]")) return;
  following = true;
  try {
    await refresh();
  } finally {
    following = false;
  }
}

/** @param {{ results: { summary: object | null } }} overview */
async function openBoard({ results }) {
  part("no-plan").hidden = Boolean(results.summary);
  if (!results.summary) return;
  onBoard((board) => showFigures(board, replan));
  for (const view of [showOffers, showWaves, showLog, showDrivers, showPods, showPlans]) onBoard(view);
  for (const wire of [wireTime, wireLog, wireOffers]) wire();
  wireAfterAction(part("after-action"));
  await patiently(refresh(), "Opening the board");
  part("board").hidden = part("replan").hidden = false;
  setInterval(follow, REFRESH_MS);
  addEventListener("focus", follow);
  document.addEventListener("visibilitychange", follow);
  if (location.hash === "#replan") part("replan").focus();
}

openStep(openBoard, { follows: true });
