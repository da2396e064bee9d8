// The ranked list: a window of rows around the current one, which grows as it is scrolled.

import { byId, element, number, probabilityText, reveal, sign, tag } from "./dom.js";
import { ask } from "./server.js";
import { act, listed, onChange, show, state } from "./session.js";

const STATUSES = ["unseen", "accepted", "rejected", "unsure"];
const LOOK_AHEAD_PX = 150;
const list = byId("list");
const keyOf = (row) => JSON.stringify(row.cursor);
let nodes = new Map();

function siteParts(row) {
  return [row.status, row.doc_id, row.probability, [row.bulk && "bulk", row.noted && "note"]];
}

function nameParts(row) {
  const present = STATUSES.filter((status) => row[status]);
  const status = row.unseen ? "unseen" : present.length > 1 ? "mixed" : present[0];
  const total = STATUSES.reduce((sum, each) => sum + row[each], 0);
  const left = row.unseen && row.unseen < total ? `${number(row.unseen)} left of ` : "× ";
  return [status, left + number(total), row.place < -1 ? null : -row.place, []];
}

function rowNode(row) {
  const [status, where, probability, tags] = (state.order === "name" ? nameParts : siteParts)(row);
  const node = element(
    "div",
    `row ${status}`,
    sign(status),
    element("span", "name", row.text),
    ...[state.about.types.length > 1 && row.type, ...tags].filter(Boolean).map(tag),
    element("span", "where", where),
    element("span", "score", probabilityText(probability)),
  );
  node.setAttribute("role", "option");
  node.title = row.text;
  node.addEventListener("click", () => act(() => show({ cursor: row.cursor })));
  nodes.set(keyOf(row), node);
  return node;
}

function paint() {
  const { row, earlier, later } = state.view;
  // Keep rows where they were on the screen, although the window around them has moved.
  const before = row && nodes.get(keyOf(row));
  const height = before ? before.offsetTop - list.scrollTop : list.clientHeight / 3;
  nodes = new Map();
  list.replaceChildren(...(row ? [...earlier.rows, row, ...later.rows] : []).map(rowNode));
  list.removeAttribute("aria-activedescendant");
  if (!row) return;
  const current = nodes.get(keyOf(row));
  current.id = "current-row";
  current.setAttribute("aria-selected", "true");
  list.setAttribute("aria-activedescendant", current.id);
  list.scrollTop = current.offsetTop - height;
  reveal(list, current, LOOK_AHEAD_PX);
}

async function grow(side) {
  const { view } = state;
  const part = side === "<" ? view.earlier : view.later;
  if (!part.more) return;
  part.more = false;
  const cursor = part.rows.at(side === "<" ? 0 : -1).cursor;
  const page = await ask("rows", { ...listed(), cursor, side }).catch(() => null);
  if (state.view !== view) return;
  part.more = page?.more ?? true;
  if (!page) return;
  const height = list.scrollHeight;
  if (side === "<") {
    part.rows.unshift(...page.rows);
    list.prepend(...page.rows.map(rowNode));
    list.scrollTop += list.scrollHeight - height;
  } else {
    part.rows.push(...page.rows);
    list.append(...page.rows.map(rowNode));
  }
}

onChange(paint);
list.addEventListener("scroll", () => {
  if (list.scrollTop < LOOK_AHEAD_PX) grow("<");
  if (list.scrollHeight - list.scrollTop - list.clientHeight < LOOK_AHEAD_PX) grow(">");
});
