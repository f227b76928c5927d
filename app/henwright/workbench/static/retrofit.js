// The retrofit view: the diagnosis, single changes, the search, and its options side by side.

import { $, $$, html, paragraphs, svg, table, tell } from "./dom.js";
import { ask } from "./server.js";
import { inward, useMeasures } from "./units.js";

const WATCH_EVERY = 400;
const LIMITS = ["payback", "budget", "max_area"];
const [WIDE, HIGH, LEFT, BELOW] = [760, 270, 84, 38];
const LONGEST_NAME = 18;
const form = $("#retrofit form");
let file, shown;

async function take(action, given, more) {
  await ask("act", { file, head: shown.head, action, arguments: given, ...more });
  toDesign();
}

const toDesign = () => (location.hash = `design/${encodeURIComponent(file)}`);
const open = (branch) => (branch === shown.branch ? toDesign() : take("switch", { to: branch }));

// Round numbers that span the values, from zero.
function ticks(values) {
  const [low, high] = [Math.min(0, ...values), Math.max(1, ...values) * 1.05];
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = [1, 2, 5, 10].map((n) => n * power).find((size) => (high - low) / size <= 6);
  const first = Math.floor(low / step);
  return Array.from({ length: Math.ceil(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

function plot({ points, years, branch, currency }) {
  const money = currency && ` (${currency})`;
  const [across, up] = ["x", "y"].map((key) => ticks(points.map((point) => point[key])));
  const share = (value, marks) => (value - marks[0]) / (marks.at(-1) - marks[0]);
  const x = (value) => LEFT + (WIDE - LEFT - 40) * share(value, across);
  const y = (value) => HIGH - BELOW - (HIGH - BELOW - 26) * share(value, up);
  const line = (x1, y1, x2, y2, more) => svg("line", { x1: x(x1), y1: y(y1), x2: x(x2), y2: y(y2), ...more });
  const text = (left, top, words, anchor = "middle") => svg("text", { x: left, y: top, "text-anchor": anchor }, words);
  const end = Math.min(across.at(-1), years * up.at(-1));
  const taken = points.map((point) => [x(point.x), y(point.y) + 4, 5]);
  const dot = (point) => {
    const [left, top] = [x(point.x), y(point.y)];
    const name = point.branch.length > LONGEST_NAME ? `${point.branch.slice(0, LONGEST_NAME - 1)}…` : point.branch;
    const half = 3.2 * name.length;
    const middle = Math.min(left, WIDE - half);
    const isClear = (lift) =>
      taken.every(([a, b, w]) => Math.abs(a - middle) > half + w || Math.abs(b - top - lift) >= 11);
    const lift = [-9, 17, -21, 29, -33, 41].find(isClear) ?? -9;
    taken.push([middle, top + lift, half]);
    const onclick = () => open(point.branch);
    const about = { role: "button", "aria-label": point.branch, "aria-current": point.branch === branch && "true" };
    const parts = [svg("title", {}, point.branch), svg("circle", { cx: left, cy: top, r: 5 })];
    return svg("g", { ...about, onclick }, parts, text(middle, top + lift, name));
  };
  return svg(
    "svg",
    { viewBox: `0 0 ${WIDE} ${HIGH}`, role: "group", "aria-label": "Annual saving against investment" },
    text(0, 12, `Annual saving${money}`, "start"),
    text(
      x(across.at(-1) / 2),
      HIGH - 4,
      `Investment${money}. The dotted line marks a payback of ${years} year${years > 1 ? "s" : ""}.`,
    ),
    line(across[0], 0, across.at(-1), 0),
    line(0, up[0], 0, up.at(-1)),
    line(0, 0, end, end / years, { class: "payback" }),
    across.map((value) => text(x(value), HIGH - BELOW + 15, value.toLocaleString("en"))),
    up.map((value) => text(LEFT - 6, y(value) + 4, value.toLocaleString("en"), "end")),
    points.map(dot),
  );
}

async function showOptions() {
  const before = shown?.head;
  shown = await ask("options", { file });
  useMeasures(shown.measures);
  if (shown.head !== before) $("#singles").replaceChildren();
  $("#budget-currency").textContent = shown.currency && `(${shown.currency})`;
  form.inert = !shown.is_plant;
  if (!form.search.length)
    form.search.append(...shown.searches.map(({ name, summary }) => html("option", { title: summary }, name)));
  form.search.parentElement.hidden = shown.searches.length < 2;
  $("h2 span", form).textContent = shown.is_plant
    ? `starting from ${shown.branch === null ? "the present step" : `the alternative "${shown.branch}"`}`
    : "";
  $("#diagnosis").replaceChildren(...paragraphs(shown.diagnosis));
  const none = shown.is_plant
    ? "No retrofit options yet. Run a search: each option that it finds is saved as an alternative, and listed here."
    : 'A retrofit search needs an existing plant. Open a stream table and its exchanger list, and choose "Import the existing plant".';
  const tables = shown.tables.length ? shown.tables.map(table) : paragraphs([none]);
  $("#options").replaceChildren(...(shown.points.length ? [plot(shown)] : []), ...tables);
  $$("tbody tr", tables[0]).forEach((row, n) => {
    const branch = shown.branches[n];
    row.toggleAttribute("aria-current", branch === shown.branch);
    row.firstChild.replaceChildren(html("button", { onclick: () => open(branch) }, row.firstChild.textContent));
  });
}

// What the form asks for: the objective, the kinds of change, the units to keep, and those of these figures it has.
function asked(...figures) {
  const data = new FormData(form);
  const keep = data
    .get("keep")
    .split(",")
    .map((name) => name.trim());
  const given = { objective: data.get("objective"), allow: data.getAll("allow"), keep: keep.filter(Boolean) };
  for (const key of figures.filter((key) => data.get(key) !== ""))
    given[key] = inward(data.get(key), key === "max_area" ? "m²" : "");
  return given;
}

async function showSingles() {
  if (!form.reportValidity()) return;
  const limits = asked(...LIMITS);
  if (limits.objective === "cost") delete limits.objective; // It is then by cost where there are the data for that.
  tell("");
  $("#singles").replaceChildren(...paragraphs(["Ranking single modifications…"]));
  const found = await ask("singles", { file, ...limits }).finally(() => $("#singles").replaceChildren());
  const none = "No single modification gives a saving within these limits.";
  $("#singles").replaceChildren(found.table ? table(found.table) : html("p", {}, none));
  $$("#singles tbody tr").forEach((row, n) => {
    const { text, reason, action, arguments: given } = found.moves[n];
    const button = html(
      "button",
      { onclick: () => take(action, given, { head: found.head, suggested: true }) },
      "Apply",
    );
    row.append(html("td", {}, text, html("small", { class: "quiet" }, reason)), html("td", {}, button));
  });
}

async function follow(job) {
  const followed = file;
  while (job?.running && followed === file) {
    form.run.hidden = form.singles.hidden = true;
    form.stop.hidden = $("progress", form).hidden = false;
    $("progress", form).value = job.share ?? 0;
    $("#searched").replaceChildren(...paragraphs([job.text]));
    await new Promise((done) => setTimeout(done, WATCH_EVERY));
    ({ job } = await ask("watch", { file: followed }));
  }
  form.run.hidden = form.singles.hidden = false;
  form.stop.hidden = $("progress", form).hidden = true;
  $("#searched").replaceChildren(...paragraphs(followed === file ? (job?.said ?? []) : []));
  if (job?.error) tell(job.error);
  await showOptions();
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  tell("");
  const given = { search: form.search.value, ...asked("changes", "seconds", ...LIMITS) };
  await follow(await ask("retrofit", { file, head: shown.head, ...given }));
});
form.stop.addEventListener("click", () => ask("stop", { file }));
form.singles.addEventListener("click", showSingles);

export async function showRetrofit(sessionFile) {
  if (file !== sessionFile)
    for (const part of ["searched", "diagnosis", "singles", "options"]) $(`#${part}`).replaceChildren();
  file = sessionFile;
  await showOptions();
  const { job } = await ask("watch", { file });
  if (job?.running && form.stop.hidden) await follow(job);
}
