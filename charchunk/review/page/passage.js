// Text with highlights. The server counts code points, and JavaScript's strings count UTF-16
// units, so text is cut only as an array of code points.

import { element } from "./dom.js";

const starts = new WeakMap();

/** A function that gives the document's text between two of the server's offsets. */
export function slicer({ text, offset }) {
  const points = Array.from(text);
  return (start, end) => points.slice(Math.max(start - offset, 0), end - offset).join("");
}

/** Fill `box` with `start` to `end`. Where `spans` overlap, the earlier in the list is drawn. */
export function drawPassage(box, slice, start, end, spans) {
  const owners = new Array(end - start).fill(null);
  for (const span of [...spans].reverse()) {
    owners.fill(span, Math.max(span.start - start, 0), Math.max(span.end - start, 0));
  }
  const pieces = document.createDocumentFragment();
  for (let from = 0, to = 1; from < owners.length; to += 1) {
    if (owners[to] === owners[from]) continue;
    const span = owners[from];
    const text = slice(start + from, start + to);
    const piece = span ? element(span.tag ?? "span", span.className, text) : text;
    if (span?.id !== undefined) piece.dataset.candidate = span.id;
    pieces.append(piece);
    from = to;
  }
  box.replaceChildren(pieces);
  starts.set(box, start);
}

/** The selected part of one of the `boxes`, in the server's offsets; or null. */
export function selectedSpan(boxes) {
  const selection = getSelection();
  if (selection.isCollapsed) return null;
  const range = selection.getRangeAt(0);
  const box = boxes.find((each) => each.contains(selection.anchorNode));
  if (!box) return null;
  const offsetOf = (node, place) => {
    const before = new Range();
    before.selectNodeContents(box);
    // A drag may run past either end of the text.
    if (before.comparePoint(node, place) < 0) before.collapse(true);
    else if (before.isPointInRange(node, place)) before.setEnd(node, place);
    return starts.get(box) + Array.from(before.toString()).length;
  };
  const start = offsetOf(range.startContainer, range.startOffset);
  const end = offsetOf(range.endContainer, range.endOffset);
  return start < end ? { start, end, box: range.getBoundingClientRect() } : null;
}
