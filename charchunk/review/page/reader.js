// The current site: its sentence, its boundaries, its note and its whole document.

import { button, byId, element, probabilityText, reveal, sign, tag } from "./dom.js";
import { drawPassage, slicer } from "./passage.js";
import { act, onChange, save, show, state } from "./session.js";

const WORDS = { unseen: "Unseen", accepted: "Accepted", rejected: "Rejected", unsure: "Unsure" };
const NUMBERED_BOUNDARIES = 9;
const note = byId("note");
export const textBoxes = [byId("sentence"), byId("abstract")];
let shownDocument = null;
let shownSite = null;

function paint() {
  const { detail } = state.view;
  const site = detail?.site;
  byId("site-pane").hidden = !site;
  byId("document-pane").hidden = !detail;
  byId("nothing").hidden = Boolean(site);
  byId("nothing").textContent = detail
    ? "No site of this document is listed. Select any text to add a mention."
    : Object.keys(state.filter).length
      ? "Nothing matches. Esc clears the filters."
      : "There are no candidates. Run the command again with a higher --recall.";
  // A note that is being typed, or that failed to save, stays in its box.
  if (site?.id !== shownSite?.id || note.value.trim() === shownSite?.note) {
    note.value = site?.note ?? "";
  }
  shownSite = site;
  if (!detail) return;
  byId("doc-id").textContent = `${detail.is_pmid ? "PMID" : "Document"} ${detail.doc_id}`;
  byId("pubmed").hidden = !detail.is_pmid;
  byId("pubmed").href = `https://pubmed.ncbi.nlm.nih.gov/${encodeURIComponent(detail.doc_id)}/`;
  if (detail.id !== shownDocument) byId("abstract").scrollTop = 0;
  shownDocument = detail.id;
  paintChoice();
}

function paintChoice() {
  const { detail } = state.view;
  const { site, offset } = detail;
  const slice = slicer(detail);
  const own = site ? ownSpans(site) : [];
  const others = detail.others.map((other) => ({ ...other, className: `other ${other.status}` }));
  const [sentence, abstract] = textBoxes;
  const end = offset + Array.from(detail.text).length;
  drawPassage(abstract, slice, offset, end, [...own.slice(0, 1), ...others]);
  abstract.classList.toggle("cut-before", offset > 0);
  abstract.classList.toggle("cut-after", end < detail.length);
  if (!site) return;
  drawPassage(sentence, slice, ...detail.sentence, own);
  sentence.scrollTop = 0;
  reveal(sentence, sentence.querySelector("mark"), 30);
  reveal(abstract, abstract.querySelector("mark"), 60);
  paintHeading(site);
  byId("boundaries").replaceChildren(...(site.members.length > 1 ? site.members : []).map(choice));
  reveal(byId("boundaries"), byId("boundaries").querySelector("[aria-pressed=true]"), 2);
}

function ownSpans(site) {
  const { start, end } = state.chosen;
  const extent = {
    start: Math.min(...site.members.map((member) => member.start)),
    end: Math.max(...site.members.map((member) => member.end)),
    className: "extent",
  };
  return [{ start, end, tag: "mark" }, extent];
}

function paintHeading(site) {
  const { text, type, probability, id } = state.chosen;
  const isPending = id !== site.leader && site.status !== "unseen";
  const status = isPending ? "unseen" : site.status;
  const word = isPending ? "Another boundary, not saved: A accepts it" : WORDS[status];
  byId("mention").textContent = byId("mention").title = text;
  byId("verdict").replaceChildren(
    status === "unseen" ? "" : sign(status),
    element("span", status === "unseen" ? "quiet" : "", ` ${word} `),
    site.bulk && !isPending ? tag("bulk") : "",
    // More of them may be there than their box shows at once.
    site.members.length > 1 ? element("span", "quiet", ` · ${site.members.length} boundaries`) : "",
  );
  const figure = element("b", "", probabilityText(probability));
  byId("probability").replaceChildren(
    `${type} · ${probability === null ? "" : "probability "}`,
    figure,
  );
  byId("probability").title = probability ?? "";
  byId("announcer").textContent = `${text}, ${word}, ${probabilityText(probability)}`;
}

function choice(member, index) {
  const node = button(
    () => act(() => chooseBoundary(index)),
    index < NUMBERED_BOUNDARIES && element("kbd", "", String(index + 1)),
    element("span", "name", member.text),
    state.about.types.length > 1 && tag(member.type),
    element("span", "quiet", probabilityText(member.probability)),
  );
  node.tabIndex = -1; // B and the digits reach these, and there may be dozens
  node.setAttribute("aria-pressed", String(member === state.chosen));
  return node;
}

export function chooseBoundary(index) {
  const member = state.view.detail?.site?.members[index];
  if (!member) return;
  state.chosen = member;
  paintChoice();
}

export function stepBoundary(step) {
  const members = state.view.detail?.site?.members ?? [];
  chooseBoundary((members.indexOf(state.chosen) + step + members.length) % members.length);
}

/** Decisions call this too, so that none leaves behind a note that failed to save. */
export async function saveNote() {
  const { detail } = state.view;
  const text = note.value.trim();
  if (!detail?.site || text === detail.site.note) return;
  const { id } = state.chosen;
  await save("note", { candidate: detail.site.leader, note: text, revision: detail.revision });
  await show({ candidate: id });
  // In the view by name another of its sites may now be showing, and then there is no such id.
  chooseBoundary(state.view.detail.site.members.findIndex((member) => member.id === id));
}

onChange(paint);
note.addEventListener("blur", () => act(saveNote));
note.addEventListener("keydown", (event) => {
  if (event.isComposing) return;
  if (event.key === "Escape") note.value = shownSite.note;
  if (event.key === "Escape" || event.key === "Enter") note.blur();
});
byId("abstract").addEventListener("click", ({ target, detail: clicks }) => {
  const { candidate } = target.dataset;
  if (!candidate || clicks > 1) return;
  // Wait to see whether it is a double click, which selects a word.
  setTimeout(() => {
    if (getSelection().isCollapsed) act(() => show({ candidate: Number(candidate) }));
  }, 250);
});
