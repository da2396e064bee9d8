// The line that says what was saved, and the banner for what went wrong.

import { byId } from "./dom.js";

let shown = null;

export function say(text, failed = false) {
  byId("saved").textContent = byId("saved").title = text;
  byId("saved").classList.toggle("failed", failed);
}

/** `kind` is "unsaved", "trouble", "offline" or "notice". Nothing lesser hides a failed save. */
export function raise(kind, text) {
  if (shown === "unsaved" && kind !== "unsaved") return;
  shown = kind;
  byId("alert").textContent = text;
  byId("alert").classList.toggle("notice", kind === "notice");
  byId("alert").hidden = false;
}

export function lower(...kinds) {
  if (!kinds.includes(shown)) return;
  shown = null;
  byId("alert").hidden = true;
}
