// Binding keys and buttons to commands, and starting the page.

import { offerSelection } from "./adding.js";
import { COMMANDS, KEY_BAR, TOOLS } from "./commands.js";
import { byId, element, term } from "./dom.js";
import "./list.js";
import { say } from "./notices.js";
import "./progress.js";
import { chooseBoundary } from "./reader.js";
import { ask } from "./server.js";
import { act, onChange, show, state, watch } from "./session.js";

const KEY_NAMES = {
  ArrowDown: "↓",
  ArrowUp: "↑",
  ArrowLeft: "←",
  ArrowRight: "→",
  PageDown: "PgDn",
  PageUp: "PgUp",
  Escape: "Esc",
  Enter: "Enter",
};
const keyCap = (key) => element("kbd", "", KEY_NAMES[key] ?? key.toUpperCase());
const isBusy = () => document.body.getAttribute("aria-busy") === "true";

// Some keys open a box to type in. What is typed while they wait their turn is not commands.
const OPENERS = ["note", "search", "filters", "add", "every", "above", "export", "help"];
let opening = 0;

function perform(command) {
  const opens = OPENERS.some((name) => COMMANDS[name] === command);
  if ((command === COMMANDS.search || command === COMMANDS.note) && !isBusy()) return command.run();
  opening += opens;
  const isBlocked = () => !state.view || document.querySelector("dialog[open]");
  act(() => !isBlocked() && command.run()).then(() => (opening -= opens));
}

/** Whether the focused control has its own use for a key. */
function isForControl({ target, key }) {
  if (target.closest("dialog, input, textarea")) return true;
  if (target.matches("select")) return key.length > 1 && key !== "Escape";
  if (target === byId("abstract") && target.scrollHeight > target.clientHeight) {
    return /^(Arrow(Up|Down)|Page)/.test(key);
  }
  return key === "Enter" && target.matches("button, a");
}

function onKey(event) {
  const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
  const isModified = event.ctrlKey || event.metaKey || event.altKey;
  if (isForControl(event) || (isModified && (key !== "z" || event.shiftKey || event.altKey)))
    return;
  if (event.shiftKey && key.length > 1) return; // the browser's keys for selecting text
  const command = /^[1-9]$/.test(key)
    ? { run: () => chooseBoundary(key - 1) }
    : Object.values(COMMANDS).find(({ keys }) => keys.includes(key));
  if (!command) return;
  event.preventDefault();
  if (!opening && !(event.repeat && (!command.repeats || isBusy()))) perform(command);
}

function drawControls() {
  for (const [bar, names] of [
    ["keys", KEY_BAR],
    ["tools", TOOLS],
  ]) {
    for (const name of names) byId(bar).appendChild(element("button")).dataset.command = name;
  }
  for (const node of document.querySelectorAll("[data-command]")) {
    const command = COMMANDS[node.dataset.command];
    node.append(keyCap(command.keys[0]), command.label);
    node.title = command.help;
    // A click must not take the focus or the selection, which the next key may need.
    node.addEventListener("mousedown", (event) => event.preventDefault());
    node.addEventListener("click", () => {
      if (document.activeElement.matches("input")) document.activeElement.blur();
      perform(command);
    });
  }
  const lines = Object.values(COMMANDS).map(({ keys, help }) => term(keys.map(keyCap), help));
  byId("help").append(...lines);
  for (const node of document.querySelectorAll("[data-close]")) {
    node.addEventListener("click", () => node.closest("dialog").close());
  }
  for (const form of document.forms) form.addEventListener("keydown", submitOnEnter);
}

/** Browsers do this for some kinds of field only. In a text area it takes Ctrl+Enter. */
function submitOnEnter(event) {
  const { target, currentTarget: form } = event;
  const isTyping =
    event.isComposing || (target.matches("textarea") && !event.ctrlKey && !event.metaKey);
  if (event.key !== "Enter" || isTyping || target.matches("button")) return;
  event.preventDefault();
  form.querySelector(".primary").click();
}

function paintUndo() {
  const step = state.view.progress.last_step;
  document.querySelector("[data-command=undo]").title = step ? `Undo: ${step.label}` : "";
}

drawControls();
onChange(paintUndo);
onChange(offerSelection);
document.addEventListener("keydown", onKey);
act(async () => {
  const { title, database, model } = (state.about = await ask("about"));
  byId("title").textContent = title;
  document.title = `${title} · charchunk review`;
  byId("about").textContent =
    `Scored by the model ${model}. Every step is saved at once in ${database}.`;
  await show({ move: "unseen" });
  const step = state.view.progress.last_step;
  say(step ? `Resumed · last step: ${step.label}` : `Every step is saved at once in ${database}`);
  watch();
});
