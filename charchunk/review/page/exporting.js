// Downloading the review.

import { byId, counted, element } from "./dom.js";
import { raise, say } from "./notices.js";
import { send } from "./server.js";
import { state } from "./session.js";

const KEEP_DOWNLOAD_MS = 60_000;
const dialog = byId("export-dialog");
const form = dialog.querySelector("form");
const fields = form.elements;

export function openExport() {
  const { finished } = state.view.progress;
  byId("export-corpus").textContent =
    `A corpus for train and calibrate: ${counted(finished, "fully reviewed document")}`;
  form.querySelector("[value=corpus]").disabled = !finished;
  if (!finished && fields.selection.value === "corpus") fields.selection.value = "all";
  offerFormats();
  dialog.showModal();
}

function offerFormats() {
  for (const option of fields.format.options) {
    option.disabled = fields.selection.value === "corpus" && "table" in option.dataset;
  }
  if (fields.format.selectedOptions[0].disabled) fields.format.value = "pubtator";
}

async function download() {
  const [selection, format] = [fields.selection.value, fields.format.value];
  const stem = state.about.database.replace(/(\.review)?\.[^.]*$/, "");
  const { extension } = fields.format.selectedOptions[0].dataset;
  const name = `${stem}.${selection === "all" ? "review" : selection}.${extension}`;
  say("Exporting…");
  try {
    const response = await send("export", { selection, format }, true);
    const href = URL.createObjectURL(await response.blob());
    Object.assign(element("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
    say(`Downloaded ${name}`);
    raise("notice", response.headers.get("X-Summary"));
  } catch (error) {
    say("✕ Not exported", true);
    raise("trouble", `Not exported: ${error.message}`);
  }
}

form.addEventListener("input", offerFormats);
form.addEventListener("submit", download);
