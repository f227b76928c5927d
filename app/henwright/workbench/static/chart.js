// A line chart of points that the server worked out.

import { html, svg } from "./dom.js";

const [WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM] = [340, 240, 58, 14, 8, 36];

function ticks(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const rough = (high - low || Math.abs(high) || 1) / 5;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((size) => size * decade >= rough);
  const first = Math.floor(low / step);
  const count = Math.max(1, Math.ceil(high / step) - first);
  return Array.from({ length: count + 1 }, (_, n) => Number(((first + n) * step).toPrecision(10)));
}

const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 4 });
const written = (tick, all) =>
  all.at(-1) < 10_000 ? String(Number(tick.toPrecision(6))) : compact.format(tick).replace("K", "k");

// With `rows`, y counts them from the top.
export function chart(series, xLabel, yLabel, markAt = null, rows = []) {
  const points = series.flatMap((line) => line.points);
  if (!points.length) return [];
  const xs = ticks([...points.map(([x]) => x), markAt ?? points[0][0]]);
  const ys = rows.length ? [rows.length - 0.5, -0.5] : ticks(points.map(([, y]) => y));
  const thick = rows.length ? Math.min(8, 130 / rows.length) : 4;
  const rowName = (row, n) =>
    svg(
      "text",
      { x: LEFT - 5, y: up(n) + 3, "text-anchor": "end", "font-size": Math.min(11, 200 / rows.length) },
      row.slice(0, 10),
    );
  const across = (x) => LEFT + ((x - xs[0]) / (xs.at(-1) - xs[0])) * (WIDTH - LEFT - RIGHT);
  const up = (y) => HEIGHT - BOTTOM - ((y - ys[0]) / (ys.at(-1) - ys[0])) * (HEIGHT - TOP - BOTTOM);
  const upright = (x, kind) => svg("line", { x1: across(x), x2: across(x), y1: TOP, y2: HEIGHT - BOTTOM, class: kind });
  const text = (x, y, anchor, words, transform) => svg("text", { x, y, "text-anchor": anchor, transform }, words);
  const drawing = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, class: "chart", role: "img", "aria-label": `${yLabel} against ${xLabel}` },
    xs.flatMap((x) => [upright(x), text(across(x), HEIGHT - BOTTOM + 14, "middle", written(x, xs))]),
    rows.map(rowName),
    (rows.length ? [] : ys).flatMap((y) => [
      svg("line", { x1: LEFT, x2: WIDTH - RIGHT, y1: up(y), y2: up(y) }),
      text(LEFT - 5, up(y) + 4, "end", written(y, ys)),
    ]),
    text((LEFT + WIDTH - RIGHT) / 2, HEIGHT - 4, "middle", xLabel),
    text(-(HEIGHT - BOTTOM) / 2, 12, "middle", yLabel, "rotate(-90)"),
    markAt === null ? null : upright(markAt, "mark"),
    series.map((line) =>
      svg("polyline", {
        class: `${line.tone}${line.thick ? " thick" : ""}`,
        "stroke-width": line.thick ? thick : 2,
        points: line.points.map(([x, y]) => `${across(x)},${up(y)}`).join(" "),
      }),
    ),
  );
  const keys = series
    .filter((line, n) => line.points.length && series.findIndex(({ label }) => label === line.label) === n)
    .map((line) =>
      html("span", { class: line.tone }, `${line.tone === "cold" && !line.thick ? "╍" : "━"} ${line.label}`),
    );
  return [drawing, html("div", { class: "keys" }, keys)];
}
