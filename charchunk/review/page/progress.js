// When to stop: the counts, the chart and the estimate.

import { byId, counted, number, sign, term } from "./dom.js";
import { onChange, state } from "./session.js";

const PLOT = { left: 6, right: 216, top: 16, bottom: 106 };

function paint() {
  const { counts, finished, recent, chart, estimate } = state.view.progress;
  const reviewed = counts.accepted + counts.rejected + counts.unsure;
  const total = reviewed + counts.unseen;
  byId("reviewed").textContent =
    total && !counts.unseen
      ? `All ${counted(total, "site")} reviewed`
      : `${number(reviewed)} of ${counted(total, "site")} reviewed`;
  Object.assign(byId("bar"), { max: total || 1, value: reviewed });
  const line = (status, word) => term([sign(status), word], number(counts[status]));
  byId("counts").replaceChildren(
    line("accepted", "Accepted"),
    line("rejected", "Rejected"),
    line("unsure", "Unsure"),
    line("unseen", "Unseen"),
    term("Decided in bulk", number(counts.bulk)),
    term("Documents done", `${number(finished)} of ${number(state.about.documents)}`),
  );
  paintChart([[0, 0, 0], ...chart, [reviewed, counts.accepted, counts.bulk]]);
  byId("recent").textContent = [
    recent.decided ? `You accepted ${recent.accepted} of your last ${recent.decided}.` : "",
    counts.bulk ? "Bulk steps are dashed." : "",
    reviewed ? "" : "The line flattens as mentions run out.",
  ].join(" ");
  paintEstimate(estimate);
}

function shape(name, attributes, text = "") {
  const node = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, value);
  node.textContent = text;
  return node;
}

function paintChart(points) {
  const [wide, high] = [0, 1].map((axis) => Math.max(...points.map((point) => point[axis])));
  const { left, right, top, bottom } = PLOT;
  const at = ([x, y]) =>
    `${left + ((right - left) * x) / (wide || 1)} ${bottom - ((bottom - top) * y) / (high || 1)}`;
  const paths = { single: "", bulk: "" };
  points.slice(1).forEach((point, index) => {
    const from = points[index];
    const isBulk = 2 * (point[2] - from[2]) > Math.abs(point[0] - from[0]);
    paths[isBulk ? "bulk" : "single"] += `M${at(from)}L${at(point)}`;
  });
  const [reviewed, accepted] = points.at(-1);
  byId("chart").setAttribute("aria-label", `${accepted} accepted of ${reviewed} reviewed`);
  byId("chart").replaceChildren(
    shape("path", { class: "axes", d: `M${left} ${top}V${bottom}H${right}` }),
    ...Object.entries(paths).map(([kind, d]) => shape("path", { class: kind, d })),
    shape("text", { x: 0, y: top - 6 }, `${number(high)} accepted`),
    shape("text", { x: left - 3, y: bottom + 14 }, "0"),
    shape("text", { x: right, y: bottom + 14, "text-anchor": "end" }, `${number(wide)} reviewed`),
  );
}

/** Rounded down, with more digits the nearer it is to 100%. */
function percent(share) {
  const places = Math.max(0, Math.floor(-Math.log10(1 - share) - 0.3));
  return `${(Math.floor(share * 100 * 10 ** places + 1e-9) / 10 ** places).toFixed(places)}%`;
}

const roughly = (count) =>
  count < 0.5 ? "under 1" : `about ${number(Number(Math.round(count).toPrecision(2)))}`;

function paintEstimate(estimate) {
  const isKnown = estimate && estimate.recall !== null;
  byId("estimate").replaceChildren(
    term("Recall so far", isKnown ? `about ${percent(estimate.recall)}` : "–"),
    term("Still to find", isKnown ? roughly(estimate.remaining) : "–"),
  );
  byId("basis").title = estimate ? `Calibrated on ${estimate.source}` : "";
  byId("basis").textContent = estimate
    ? `${isKnown ? "An estimate" : "After a few acceptances, an estimate"} from the ` +
      "model's calibration, which holds only for similar text. The whole list should reach " +
      `${percent(estimate.reach)}.`
    : "This model is not calibrated, so there is no estimate.";
}

onChange(paint);
