// What the page is showing, and the only ways to change it.
//
// Actions run one at a time, in the order of the keys. Nothing is drawn as decided until the
// server has committed it, and a failure cancels the keys that were typed ahead of it.

import { lower, raise, say } from "./notices.js";
import { ask, Refusal } from "./server.js";

const WATCH_MS = 4_000;

export const state = {
  about: null,
  order: "rank",
  filter: {},
  view: null, // the server's last answer: row, earlier, later, detail and progress
  chosen: null, // the boundary that a decision would be about
  revision: null, // the latest step that this tab knows of
};

const painters = [];
let queue = Promise.resolve();
let waiting = 0;
let failures = 0;

export const onChange = (painter) => painters.push(painter);
export const listed = () => ({ order: state.order, filter: state.filter });

export function act(action) {
  const failuresBefore = failures;
  waiting += 1;
  document.body.setAttribute("aria-busy", "true");
  queue = queue
    .then(() => failures === failuresBefore && action())
    .catch((error) => {
      failures += 1;
      raise("trouble", error.message);
      if (!(error instanceof Refusal)) reportError(error);
    })
    .finally(() => document.body.setAttribute("aria-busy", String((waiting -= 1) > 0)));
  return queue;
}

/** `where` may hold a `move`, and a `cursor` to move from or a `candidate` to jump to. */
export async function show(where = {}) {
  const cursor = state.view?.row?.cursor;
  const view = await ask("view", { ...listed(), move: "here", cursor, ...where });
  lower("trouble", "notice");
  if (state.revision !== null && view.progress.revision !== state.revision) {
    raise("notice", "The review was changed in another tab. This page now shows the changes.");
  }
  const site = view.detail?.site;
  state.view = view;
  state.revision = view.progress.revision;
  state.chosen = site?.members.find((member) => member.id === site.leader) ?? null;
  for (const paint of painters) paint();
}

export async function save(name, message, patient = false) {
  say("Saving…");
  try {
    const outcome = await ask(name, message, patient);
    // A gap in the numbers is another tab's step, which `show` will then point out.
    if (outcome.revision === state.revision + 1) state.revision = outcome.revision;
    lower("unsaved");
    say(`✓ Saved · ${outcome.label}`);
    return outcome;
  } catch (error) {
    const verdict = error.isSilence ? "Not confirmed as saved" : "Not saved";
    say(`✕ ${verdict}`, true);
    raise("unsaved", `${verdict}. ${error.message}`);
    if (error.isConflict) await show({ candidate: state.chosen?.id });
    throw error;
  }
}

/** Notice a stopped server or another tab, but never change the site under the curator's hands. */
export function watch() {
  setInterval(async () => {
    if (waiting || document.hidden) return;
    const known = state.revision;
    try {
      const { revision } = await ask("revision");
      lower("offline");
      if (!waiting && state.revision === known && revision !== known) {
        raise("notice", "The review was changed in another tab. Move on to see the changes.");
      }
    } catch (error) {
      raise("offline", error.message);
    }
  }, WATCH_MS);
  addEventListener("beforeunload", (event) => waiting && event.preventDefault());
}
