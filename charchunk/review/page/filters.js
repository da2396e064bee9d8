// The search box, the filters and the choice of view.

import { button, byId, counted, number } from "./dom.js";
import { ask } from "./server.js";
import { act, listed, onChange, show, state } from "./session.js";

const TYPING_PAUSE_MS = 200;
const NAMED_ABSENT = 20;
const dialog = byId("filters-dialog");
const fields = dialog.querySelector("form").elements;
const search = byId("search");
let typingTimer, countingTimer, countedList;
let cameFrom = null;

const CHIPS = {
  name: (name) => `Name ${name.text}`,
  document: (id) => `Document ${id}`,
  lowest: (value) => `Probability ≥ ${value}`,
  highest: (value) => `Probability ≤ ${value}`,
  symbols: () => "Gene symbols",
  in_documents: () => "Search in documents",
};

/** Change the list, and go to its first unseen row unless `where` says otherwise. */
async function relist(order, filter, where = { cursor: null, move: "unseen" }) {
  const before = listed();
  const isSet = ([, value]) => value || value === 0;
  Object.assign(state, { order, filter: Object.fromEntries(Object.entries(filter).filter(isSet)) });
  try {
    await show(where);
  } catch (error) {
    Object.assign(state, before);
    throw error;
  }
}

const refilter = (changes) => relist(state.order, { ...state.filter, ...changes });
const staying = () => ({ cursor: null, candidate: state.chosen?.id });
const setOrder = (order) => relist(order, state.filter, staying());

export const toggleNames = () => setOrder(state.order === "name" ? "rank" : "name");

/** Look at part of the list for a while. `widen` returns to where the curator was. */
async function narrow(order, filter, where) {
  const origin = { ...listed(), cursor: state.view.row?.cursor };
  await relist(order, filter, where);
  cameFrom ??= origin;
}

export async function widen() {
  const origin = cameFrom;
  cameFrom = null;
  if (origin) await relist(origin.order, origin.filter, { cursor: origin.cursor });
  else if (Object.keys(state.filter).length) {
    await relist(state.order, {}, state.view.row ? staying() : undefined);
  }
}

export async function toggleDocument() {
  const { detail } = state.view;
  if (state.filter.document) await widen();
  else if (detail) await narrow("text", { document: detail.doc_id }, staying());
}

export async function openName() {
  if (state.order !== "name" || !state.view.row) return;
  const { text, type } = state.view.row;
  await narrow("rank", { ...state.filter, name: { text, type } });
}

export function cycleStatus() {
  const { options, selectedIndex } = byId("status");
  return refilter({ status: options[(selectedIndex + 1) % options.length].value });
}

export function openFilters() {
  for (const name of ["document", "lowest", "highest", "symbols"]) {
    fields[name].value = state.filter[name] ?? "";
  }
  fields.in_documents.checked = Boolean(state.filter.in_documents);
  dialog.showModal();
}

function paint() {
  const { filter } = state;
  byId("order").value = state.order;
  byId("status").value = filter.status ?? "";
  if (document.activeElement !== search) search.value = filter.search ?? "";
  search.placeholder = `Search ${filter.in_documents ? "documents" : "names, notes"}  ( / )`;
  const chips = Object.keys(CHIPS).filter((name) => name in filter);
  byId("chips").replaceChildren(...chips.map(chip));
  paintCount();
}

function chip(name) {
  const remove = () => {
    cameFrom = null;
    return refilter({ [name]: null });
  };
  const node = button(() => act(remove), `${CHIPS[name](state.filter[name])} ✕`);
  node.title = "Remove this filter";
  return node;
}

/** Counting may read the whole list, so it waits for a pause and holds nothing up. */
function paintCount() {
  const list = JSON.stringify(listed());
  const isNew = list !== countedList;
  if (isNew) byId("count").textContent = "";
  countedList = list;
  clearTimeout(countingTimer);
  countingTimer = setTimeout(
    async () => {
      const answer = await ask("count", listed()).catch(() => null);
      if (!answer || list !== countedList) return;
      const { count, absent } = answer;
      const more = absent.length - NAMED_ABSENT;
      const missing = absent.slice(0, NAMED_ABSENT).join(", ");
      byId("count").textContent = [
        state.order === "name"
          ? `${counted(count, "name")}. Enter lists a name's sites.`
          : counted(count, "site") + (cameFrom ? ". Esc goes back." : ""),
        absent.length && `Not among the candidates: ${missing}`,
      ]
        .filter(Boolean)
        .join(" · ")
        .concat(more > 0 ? ` and ${number(more)} more` : "");
    },
    isNew ? 0 : 2 * TYPING_PAUSE_MS,
  );
}

function runSearch() {
  clearTimeout(typingTimer);
  const words = search.value;
  act(() => words !== (state.filter.search ?? "") && refilter({ search: words }));
}

onChange(paint);
search.addEventListener("input", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(runSearch, TYPING_PAUSE_MS);
});
search.addEventListener("keydown", (event) => {
  if (event.isComposing || !["Enter", "Escape", "ArrowDown"].includes(event.key)) return;
  if (event.key === "Escape") search.value = "";
  event.preventDefault();
  runSearch();
  search.blur();
});
byId("status").addEventListener("change", ({ target: { value } }) =>
  act(() => refilter({ status: value })),
);
byId("order").addEventListener("change", ({ target: { value } }) => act(() => setOrder(value)));
dialog.addEventListener("submit", () => {
  const probability = (field) => (field.value === "" ? null : field.valueAsNumber);
  const changes = {
    document: fields.document.value.trim(),
    lowest: probability(fields.lowest),
    highest: probability(fields.highest),
    symbols: fields.symbols.value.trim(),
    in_documents: fields.in_documents.checked,
  };
  act(() => refilter(changes));
});
