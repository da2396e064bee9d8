// Bulk steps. What is applied is exactly what was last previewed.

import { byId, counted, element, probabilityText } from "./dom.js";
import { ask } from "./server.js";
import { act, save, show, state } from "./session.js";

const VERBS = { accepted: "Accept", rejected: "Reject", unsure: "Mark as unsure" };
const dialog = byId("bulk-dialog");
const form = dialog.querySelector("form");
const fields = form.elements;
let name = null;
let latest = null;
let previewed = null;

export function openForName(status = "accepted") {
  if (!state.chosen) return;
  name = { text: state.chosen.text, type: state.chosen.type };
  return open(`Every occurrence of “${name.text}”`, status);
}

export function openForProbability() {
  name = null;
  // Rounded down, so that the current site is among those taken.
  const here = state.chosen?.probability ?? 0.99;
  const scale = 10 ** (2 - Math.floor(Math.log10(here)));
  fields.above.value = Number((Math.floor(here * scale) / scale).toPrecision(3));
  return open("Everything above a probability", "accepted");
}

async function open(title, status) {
  byId("bulk-title").textContent = title;
  byId("bulk-above").hidden = fields.above.disabled = Boolean(name);
  byId("bulk-within").hidden = !Object.keys(state.filter).length;
  byId("bulk-boundaries").hidden = true;
  fields.status.value = status;
  fields.within.checked = true;
  // Having picked another boundary here, the curator will expect this site to be among them.
  fields.boundaries.checked = state.chosen?.id !== state.view.detail?.site?.leader;
  fields.note.value = "";
  await preview();
  dialog.showModal();
  if (name) form.querySelector("[name=status]:checked").focus();
  else fields.above.select();
}

async function preview() {
  const step = {
    name,
    above: name ? null : fields.above.valueAsNumber,
    status: fields.status.value,
    boundaries: fields.boundaries.checked,
    filter: fields.within.checked ? state.filter : {},
  };
  latest = step;
  previewed = null;
  byId("bulk-apply").disabled = true;
  try {
    if (!form.checkValidity()) throw new Error("Give a probability from 0 to 1.");
    const answer = await ask("preview", step, true);
    if (step === latest) paint(step, answer);
  } catch (error) {
    if (step !== latest) return;
    byId("bulk-count").textContent = error.message;
    byId("bulk-examples").replaceChildren();
  }
}

function paint(step, { revision, sites, documents, boundaries, examples }) {
  previewed = { ...step, revision };
  const among = sites > examples.length ? " The least probable:" : "";
  byId("bulk-count").textContent = sites
    ? `${counted(sites, "unseen site")} in ${counted(documents, "document")}.${among}`
    : "No unseen site matches.";
  byId("bulk-boundaries").hidden = !boundaries || step.status !== "accepted";
  byId("bulk-boundaries").lastElementChild.textContent =
    `Also where it is not the likeliest boundary (${counted(boundaries, "site")})`;
  byId("bulk-examples").replaceChildren(...examples.map(example));
  byId("bulk-apply").textContent = `${VERBS[step.status]} ${counted(sites, "site")}`;
  byId("bulk-apply").disabled = !sites;
}

function example({ before, text, after, probability }) {
  const passage = element("span", "", before, element("mark", "", text), after);
  return element("li", "", element("span", "quiet", probabilityText(probability)), passage);
}

form.addEventListener("input", ({ target }) => target !== fields.note && preview());
form.addEventListener("keydown", ({ target, key, ctrlKey, metaKey }) => {
  const status = { a: "accepted", r: "rejected", u: "unsure" }[key.toLowerCase()];
  if (!status || ctrlKey || metaKey || target.type !== "radio") return;
  fields.status.value = status;
  form.querySelector("[name=status]:checked").focus();
  preview();
});
form.addEventListener("submit", () => {
  const step = { ...previewed, note: fields.note.value };
  act(async () => {
    await save("apply", step, true);
    await show();
    const { row } = state.view;
    if (row && row.status !== "unseen" && !row.unseen) await show({ move: "unseen" });
  });
});
