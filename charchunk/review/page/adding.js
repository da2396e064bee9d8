// Adding a mention that the list lacks: from a selection, or by typing its text.

import { byId, element } from "./dom.js";
import { selectedSpan, slicer } from "./passage.js";
import { textBoxes } from "./reader.js";
import { act, save, show, state } from "./session.js";

const MOST_OCCURRENCES = 200;
const CONTEXT = 30;
const dialog = byId("add-dialog");
const form = dialog.querySelector("form");
const fields = form.elements;
const offer = byId("add-selection");

export async function addMention() {
  const { detail } = state.view;
  if (!detail) return;
  const { types } = state.about;
  const span = selection();
  if (span && types.length === 1) return add(span.start, span.end, types[0]);
  fields.type.replaceChildren(...types.map((type) => new Option(type, type)));
  fields.type.value = state.chosen?.type ?? types[0];
  byId("add-type").hidden = types.length === 1;
  fields.text.value = span?.text ?? "";
  fields.place.replaceChildren(...(span ? [occurrence(slicer(detail), span)] : []));
  fields.place.selectedIndex = 0;
  dialog.showModal();
  if (span) fields.type.focus();
}

async function add(start, end, type) {
  const { id, revision } = state.view.detail;
  const outcome = await save("add", { document: id, start, end, type, revision });
  getSelection().removeAllRanges();
  // Stay at the site under review; if the new mention covers it, that is what it now shows.
  await show({ candidate: state.chosen?.id ?? outcome.candidate });
}

export function selection() {
  const span = state.view?.detail && selectedSpan(textBoxes);
  const text = span && slicer(state.view.detail)(span.start, span.end).trim();
  return text ? { ...span, text } : null;
}

function occurrence(slice, { start, end }) {
  const label = `${slice(start - CONTEXT, start)}[${slice(start, end)}]${slice(end, end + CONTEXT)}`;
  return new Option(label, `${start} ${end}`);
}

/** Whatever their case. The first that stands as a word and is not yet accepted is offered. */
function listOccurrences() {
  const { detail } = state.view;
  const slice = slicer(detail);
  const wanted = fields.text.value.trim().replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
  const pattern = new RegExp(wanted.replace(/\s+/g, "\\s+"), "giu");
  const spans = [];
  let [units, start] = [0, detail.offset];
  for (const match of wanted ? detail.text.matchAll(pattern) : []) {
    start += Array.from(detail.text.slice(units, match.index)).length;
    units = match.index;
    if (spans.push({ start, end: start + Array.from(match[0]).length }) === MOST_OCCURRENCES) break;
  }
  const isWord = ({ start, end }) =>
    !/[\p{L}\p{N}]/u.test(slice(start - 1, start) + slice(end, end + 1));
  const isTaken = ({ start, end }) =>
    detail.others.some((o) => o.status === "accepted" && o.start < end && start < o.end);
  fields.place.replaceChildren(...spans.map((span) => occurrence(slice, span)));
  fields.place.selectedIndex = Math.max(
    spans.findIndex((s) => isWord(s) && !isTaken(s)),
    0,
  );
}

fields.text.addEventListener("input", listOccurrences);
fields.text.addEventListener("keydown", (event) => {
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  const { length, selectedIndex } = fields.place;
  if (!step || !length) return;
  event.preventDefault();
  fields.place.selectedIndex = (selectedIndex + step + length) % length;
});
form.addEventListener("submit", () => {
  const [start, end] = fields.place.value.split(" ").map(Number);
  const type = fields.type.value;
  act(() => add(start, end, type));
});

export function offerSelection() {
  const span = selection();
  offer.hidden = !span;
  if (!span) return;
  offer.replaceChildren(element("kbd", "", "M"), `Add “${span.text}”`);
  offer.style.left = `${Math.min(span.box.left, innerWidth - offer.offsetWidth)}px`;
  offer.style.top = `${Math.min(span.box.bottom + 8, innerHeight - offer.offsetHeight)}px`;
}

// While the mouse is dragging, a button under it would get in the way.
document.addEventListener("pointerdown", ({ target }) => {
  offer.style.pointerEvents = offer.contains(target) ? "" : "none";
});
document.addEventListener("pointerup", () => (offer.style.pointerEvents = ""));
document.addEventListener("selectionchange", offerSelection);
offer.addEventListener("click", () => act(addMention));
