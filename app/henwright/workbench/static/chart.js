// A plot of points that the server worked out, with the values under the pointer.

import { html, svg } from "./dom.js";

export const SMALL = { width: 340, height: 240 };
const [LEFT, RIGHT, TOP, BOTTOM] = [58, 22, 10, 36];
let clips = 0;

// Round numbers about the range; or, if it is `kept`, within it.
function axis([low, high], count, kept) {
  const rough = (high - low || Math.abs(high) || 1) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((size) => size * decade >= rough);
  const first = kept ? Math.ceil(low / step) : Math.floor(low / step);
  const last = kept ? Math.floor(high / step) : Math.max(first + 1, Math.ceil(high / step));
  const ticks = Array.from({ length: last - first + 1 }, (_, n) => Number(((first + n) * step).toPrecision(12)));
  return { ticks, step, low: kept ? low : ticks[0], high: kept ? high : ticks.at(-1) };
}

const rangeOf = (values) => [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
const places = (step) => Math.min(12, Math.max(0, -Math.floor(Math.log10(step) + 1e-9)));
const written = (value, step) =>
  value.toLocaleString("en", { maximumFractionDigits: places(step), signDisplay: "negative" });
// Millions are spelt out in the axis's title, because M means a thousand in US practice.
const inMillions = ({ ticks }) => ticks.some((tick) => Math.abs(tick) >= 1e6);
const tickText = (tick, axis) => (inMillions(axis) ? written(tick / 1e6, axis.step / 1e6) : written(tick, axis.step));
const titleOf = (heading, axis) =>
  !inMillions(axis) ? heading : unitIn(heading) ? heading.replace("(", "(million ") : `${heading} (millions)`;
const unitIn = (heading) => heading.match(/\(([^]*)\)$/)?.[1] ?? "";
const isMark = (line) => line.tone === "purple" && !line.thick && line.points.length <= 2;

// The point of any line that is nearest on the screen. A corner draws the pointer to it.
function nearest(lines, onScreen, x, y) {
  let best = { distance: 30 };
  const consider = (line, point, pull) => {
    const [left, top] = onScreen(point);
    const distance = Math.hypot(left - x, top - y) - pull;
    if (distance <= best.distance) best = { distance, line, point };
  };
  for (const line of lines)
    line.points.forEach((point, n) => {
      consider(line, point, 5);
      if (!n) return;
      const before = line.points[n - 1];
      const [[x0, y0], [x1, y1]] = [before, point].map(onScreen);
      const share = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2);
      if (share > 0 && share < 1)
        consider(
          line,
          before.map((start, k) => start + share * (point[k] - start)),
          0,
        );
    });
  return best;
}

// With `rows`, y counts them from the top. `view` has the ranges of x and y to show, if not all. The drawing
// has its own `view`, and can say which point is `under` a pointer.
export function chart({ title, x: xLabel, y: yLabel, lines, rows = [] }, { size = SMALL, markAt = null, view } = {}) {
  const points = lines.flatMap((line) => line.points);
  if (!points.length) return [];
  const [right, bottom] = [size.width - RIGHT, size.height - BOTTOM];
  const xs = axis(view?.[0] ?? rangeOf([...points.map(([x]) => x), markAt ?? points[0][0]]), size.width / 85, view);
  const ys = rows.length
    ? { ticks: [], low: rows.length - 0.5, high: -0.5 }
    : axis(view?.[1] ?? rangeOf(points.map(([, y]) => y)), size.height / 45, view);
  const edge = Math.max(LEFT, ...ys.ticks.map((y) => 22 + 7 * tickText(y, ys).length));
  const across = (x) => edge + ((x - xs.low) / (xs.high - xs.low)) * (right - edge);
  const up = (y) => bottom - ((y - ys.low) / (ys.high - ys.low)) * (bottom - TOP);
  const onScreen = ([x, y]) => [across(x), up(y)];
  const upright = (x, kind) => svg("line", { x1: across(x), x2: across(x), y1: TOP, y2: bottom, class: kind });
  const text = (x, y, anchor, words, more) => svg("text", { x, y, "text-anchor": anchor, ...more }, words);
  const rowSize = { "font-size": Math.min(11, (bottom - TOP) / rows.length) };
  const thick = rows.length ? Math.min(8, (0.65 * (bottom - TOP)) / rows.length) : 4;
  const stroke = (line) =>
    svg("polyline", {
      class: `${line.tone}${line.thick ? " thick" : ""}`,
      "stroke-width": line.thick ? thick : 2,
      points: line.points.map(onScreen).join(" "),
    });
  const dot = (point, kind) => svg("circle", { cx: across(point[0]), cy: up(point[1]), r: 3.5, class: kind });
  const [clip, pointer] = [`clip-${++clips}`, svg("g", { class: "pointer" })];
  const frame = { x: edge - 5, y: TOP - 5, width: right - edge + 10, height: bottom - TOP + 10 };
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${size.width} ${size.height}`, class: "chart", role: "img", "aria-label": title },
    svg("clipPath", { id: clip }, svg("rect", frame)),
    xs.ticks.flatMap((x) => [upright(x), text(across(x), bottom + 14, "middle", tickText(x, xs))]),
    rows.map((row, n) => text(edge - 5, up(n) + 3, "end", row.slice(0, 10), rowSize)),
    ys.ticks.flatMap((y) => [
      svg("line", { x1: edge, x2: right, y1: up(y), y2: up(y) }),
      text(edge - 5, up(y) + 4, "end", tickText(y, ys)),
    ]),
    text((edge + right) / 2, size.height - 4, "middle", titleOf(xLabel, xs)),
    text(-bottom / 2, 11, "middle", titleOf(yLabel, ys), { transform: "rotate(-90)" }),
    svg(
      "g",
      { "clip-path": `url(#${clip})` },
      markAt === null ? null : upright(markAt, "mark"),
      lines.map(stroke),
      lines.filter(isMark).flatMap((line) => line.points.map((point) => dot(point, line.tone))),
    ),
    pointer,
  );
  const within = ({ clientX, clientY }) =>
    new DOMPoint(clientX, clientY).matrixTransform(drawing.getScreenCTM().inverse());
  drawing.addEventListener("pointerleave", () => pointer.replaceChildren());
  drawing.addEventListener("pointermove", (event) => {
    const { x, y } = within(event);
    const { line, point } = nearest(lines, onScreen, x, y);
    if (!line) return pointer.replaceChildren();
    const figure = (value, { step }, heading) => `${written(value, step / 500)} ${unitIn(heading)}`.trim();
    const level = rows.length ? rows[Math.round(point[1])] : figure(point[1], ys, yLabel);
    const [left, top] = onScreen(point);
    const [aside, anchor] = left > size.width / 2 ? [left - 8, "end"] : [left + 8, "start"];
    const first = top < 40 ? top + 18 : top - 22;
    const said = [line.label, `${figure(point[0], xs, xLabel)}, ${level}`];
    pointer.replaceChildren(
      dot(point, line.tone),
      ...said.map((words, n) => text(aside, first + 13 * n, anchor, words)),
    );
  });
  drawing.view = [xs, ys].map(({ low, high }) => [low, high]);
  drawing.under = (event) => {
    const { x, y } = within(event);
    return [
      xs.low + ((x - edge) / (right - edge)) * (xs.high - xs.low),
      ys.low + ((bottom - y) / (bottom - TOP)) * (ys.high - ys.low),
    ];
  };
  const sign = (line) => (isMark(line) ? "●" : line.tone === "cold" && !line.thick ? "╍" : "━");
  const keys = lines
    .filter((line, n) => line.points.length && lines.findIndex(({ label }) => label === line.label) === n)
    .map((line) => html("span", { class: line.tone }, `${sign(line)} ${line.label}`));
  return [drawing, html("div", { class: "keys" }, keys)];
}
