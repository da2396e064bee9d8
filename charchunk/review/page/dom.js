// Building the page. Strings only ever become text nodes, so a document cannot become markup.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

export function button(onClick, ...children) {
  const node = element("button", "", ...children);
  node.type = "button";
  node.addEventListener("click", onClick);
  return node;
}

export const term = (name, value) =>
  element("div", "", element("dt", "", ...[name].flat()), element("dd", "", value));

const SIGNS = { unseen: "·", accepted: "✓", rejected: "✕", unsure: "?", mixed: "±" };

export function sign(status) {
  const node = element("span", `sign ${status}`, SIGNS[status]);
  node.setAttribute("role", "img");
  node.setAttribute("aria-label", status);
  return node;
}

export const tag = (text) => element("span", "tag", text);
export const number = (value) => value.toLocaleString("en");
export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Never rounded up to certainty, nor down to zero. */
export function probabilityText(probability) {
  if (probability === null) return "added";
  if (probability < 0.001) return probability.toExponential(1);
  return Math.min(probability, probability < 1 ? 0.999 : 1).toFixed(3);
}

/** Scroll `box`, and nothing around it, until `node` is at least `margin` pixels inside. */
export function reveal(box, node, margin = 0) {
  if (!node) return;
  const room = Math.max(0, Math.min(margin, (box.clientHeight - node.offsetHeight) / 2));
  const lowest = node.offsetTop + node.offsetHeight + room - box.clientHeight;
  box.scrollTop = Math.min(Math.max(box.scrollTop, lowest), node.offsetTop - room);
}
