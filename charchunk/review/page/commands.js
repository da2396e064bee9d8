// Everything that a key or a button can do. The key bar and the help are drawn from this table.

import { addMention, selection } from "./adding.js";
import { openForName, openForProbability } from "./bulk.js";
import { byId } from "./dom.js";
import { openExport } from "./exporting.js";
import * as filters from "./filters.js";
import { say } from "./notices.js";
import { saveNote, stepBoundary } from "./reader.js";
import { save, show, state } from "./session.js";
import { switchTheme } from "./theme.js";

async function decide(status) {
  if (status === "accepted" && selection()) return addMention();
  if (!state.chosen) return;
  if (state.order === "name") return status !== "unseen" && openForName(status);
  await saveNote();
  const { id } = state.chosen;
  await save("decide", { candidate: id, status, revision: state.view.detail.revision });
  await show(status === "unseen" ? { candidate: id } : { move: "unseen" });
  // With nothing left to move on to, stay with the decision just made.
  if (!state.view.progress.counts.unseen && !state.filter.status) await show({ candidate: id });
}

async function undo() {
  const step = state.view.progress.last_step;
  if (!step) return say("Nothing to undo");
  const { candidate } = await save("undo", { step: step.id }, true);
  await show(step.kind === "bulk" ? { cursor: null, move: "unseen" } : { candidate });
}

const move = (name) => () => show({ move: name });

function turnPage(side) {
  const { rows } = state.view[side];
  const row = side === "later" ? rows.slice(0, 15).at(-1) : rows.slice(-15)[0];
  return row && show({ cursor: row.cursor });
}

function openPubMed() {
  if (state.view.detail?.is_pmid) byId("pubmed").click();
}

const command = (keys, label, help, run, more) => ({ keys, label, help, run, ...more });
const repeats = { repeats: true }; // a held key may move, but never decides

export const COMMANDS = {
  accept: command(["a"], "Accept", "Accept the highlighted or selected span", () =>
    decide("accepted"),
  ),
  reject: command(["r"], "Reject", "Reject the site, with all its boundaries", () =>
    decide("rejected"),
  ),
  unsure: command(["u"], "Unsure", "Mark as unsure, to come back to", () => decide("unsure")),
  clear: command(["c"], "Clear", "Make the site unseen again", () => decide("unseen")),
  undo: command(["z"], "Undo", "Undo the last step, again and again", undo),
  next: command(["j", "ArrowDown"], "Next", "Next row", move("next"), repeats),
  previous: command(["k", "ArrowUp"], "Previous", "Previous row", move("previous"), repeats),
  later: command(["PageDown"], "", "Fifteen rows down", () => turnPage("later"), repeats),
  earlier: command(["PageUp"], "", "Fifteen rows up", () => turnPage("earlier"), repeats),
  first: command(["g"], "", "Go to the first unseen row", () =>
    show({ cursor: null, move: "unseen" }),
  ),
  boundary: command(["b", "ArrowRight"], "Boundary", "Next boundary; 1 to 9 pick one", () =>
    stepBoundary(1),
  ),
  back: command(["ArrowLeft"], "", "Previous boundary", () => stepBoundary(-1)),
  add: command(["m"], "Add mention", "Add the selected text, or type a mention", addMention),
  note: command(["n"], "Note", "Write a note on this site", () => byId("note").focus()),
  every: command(["e"], "Every occurrence", "Decide every occurrence of this name", () =>
    openForName(),
  ),
  above: command(
    ["p"],
    "Above a probability",
    "Decide everything above a probability",
    openForProbability,
  ),
  search: command(["/"], "", "Search", () => byId("search").select()),
  filters: command(
    ["f"],
    "Filters",
    "Filter by document, probability or symbols",
    filters.openFilters,
  ),
  status: command(["s"], "", "Next status filter", filters.cycleStatus),
  document: command(
    ["d"],
    "This document",
    "List this document's sites, and back",
    filters.toggleDocument,
  ),
  names: command(["v"], "", "View by distinct name, and back", filters.toggleNames),
  open: command(["Enter"], "", "List the sites of a name", filters.openName),
  widen: command(["Escape"], "", "Go back, or clear the filters", filters.widen),
  pubmed: command(["o"], "", "Open the article in PubMed", openPubMed),
  export: command(["x"], "Export", "Export", openExport),
  theme: command(["t"], "Theme", "Switch between light and dark", switchTheme),
  help: command(["?"], "Keys", "This list", () => byId("help-dialog").showModal()),
};

export const KEY_BAR =
  "accept reject unsure next previous undo boundary add note every document".split(" ");
export const TOOLS = ["above", "export", "theme", "help"];
