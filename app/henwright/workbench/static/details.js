// The panes under the grid, and the suggestions beside it.

import { peek, repick } from "./actions.js";
import { $, $$, html, paragraphs, showInFull, table } from "./dom.js";
import { reveal } from "./grid.js";
import { ask, latestOnly } from "./server.js";
import { inward, label } from "./units.js";

// Steps by hand are the rule, so only the others are marked.
const ORIGINS = { suggestion: " (suggestion)", search: " (search)" };
let session, design, asking;
let pane = "timeline";

// `owner` gives the session's `file`, and can `act`, `takeMove`, `takeAll` and `look` at a step.
export function setUpDetails(owner) {
  session = owner;
  for (const tab of $$("[data-pane]"))
    tab.addEventListener("click", () => {
      // Under an enlarged diagram, a pane shows only when it is asked for.
      $("#details").classList.toggle("asked", tab.dataset.pane !== pane || !$("#details").matches(".asked"));
      open(tab.dataset.pane);
    });
  $("#scrub").addEventListener("input", ({ target }) => session.look(Number(target.value)));
  $("#open-working").addEventListener("click", showWorking);
  $("#enough").addEventListener("click", () => ask("suggest", { file: session.file, after: 0, stop: true }));
}

function open(name) {
  pane = name;
  for (const tab of $$("[data-pane]")) {
    tab.setAttribute("aria-selected", tab.dataset.pane === name);
    $(`#${tab.dataset.pane}`).hidden = tab.dataset.pane !== name;
  }
  const current = $("#timeline [aria-current]");
  if (name === "timeline") $("#timeline").scrollTop = current.offsetTop - $("#timeline").clientHeight / 2;
  if (name === "loops") showLoops();
  if (name === "rules") showRules();
}

// The answer for the step in view, or null if another has come into view meanwhile.
async function askOfStep(route) {
  const asked = design;
  const found = await ask(route, { file: session.file, at: asked.step });
  return asked === design ? found : null;
}

export function showDetails(next, live) {
  design = next;
  const shown = design.history.find(({ step }) => step >= design.step).step;
  const entry = ({ step, steps, summary, note, author, origin }) =>
    html(
      "li",
      {},
      html(
        "button",
        { "aria-current": step === shown ? "step" : null, title: author, onclick: () => session.look(step) },
        html("span", { class: "quiet" }, steps),
        html(
          "span",
          {},
          summary,
          ORIGINS[origin] && html("small", { class: "quiet" }, ORIGINS[origin]),
          note && html("em", {}, note),
        ),
      ),
    );
  const hadFocus = $("#timeline").contains(document.activeElement);
  $("#timeline").replaceChildren(...design.history.map(entry));
  if (hadFocus) $("#timeline [aria-current]").focus();
  $("#scrub").max = design.timeline.length - 1;
  if (document.activeElement !== $("#scrub") || live) $("#scrub").value = design.step;
  $("#tables").replaceChildren(
    ...(design.tables.length ? design.tables.map(table) : ["No exchanger has been placed yet."]),
  );
  for (const row of live ? $$("#tables tbody tr") : []) {
    const { name } = design.units.find((unit) => unit.name === row.firstChild.textContent) ?? {};
    if (name === undefined) continue;
    row.dataset.unit = name;
    row.onclick = () => (repick({ unit: name }), reveal((thing) => thing.unit === name));
  }
  $("#crossing").replaceChildren(
    ...(design.crossing.length ? design.crossing.map(table) : ["No heat is transferred across the pinch."]),
  );
  for (const name of ["loops", "rules"]) $(`#${name}`).replaceChildren();
  open(pane);
  if (live) showSuggestions();
  else withholdSuggestions();
}

async function showWorking() {
  const { tables, notes } = (await askOfStep("remaining")) ?? {};
  if (!tables) return;
  showInFull(`Calculation details: the remaining problem at step ${design.step}`, [
    ...tables.map(table),
    ...paragraphs(notes),
  ]);
}

const showRules = latestOnly(async () => {
  const { tables } = (await askOfStep("rules")) ?? {};
  if (tables)
    $("#rules").replaceChildren(
      ...(tables.length ? tables.map(table) : ["The remaining problem has no pinch, so no pinch rules apply."]),
    );
});

const showLoops = latestOnly(async () => {
  const { loops, paths, tables } = (await askOfStep("loops")) ?? {};
  if (!tables) return;
  $("#loops").replaceChildren(
    ...(loops.length ? [] : [html("p", {}, "The network has no loops.")]),
    ...tables.map(table),
  );
  const button = (text, title, action, given) =>
    html("button", { title, onclick: () => session.act(action, given) }, text);
  const shifter = (path) => {
    const load = html("input", {
      type: "number",
      step: "any",
      required: true,
      placeholder: label("kW"),
      "aria-label": `Duty to shift along ${path.join(", ")}`,
    });
    const onsubmit = (event) => (
      event.preventDefault(),
      session.act("relax", { path, load: inward(load.value, "kW") })
    );
    return html(
      "form",
      { onsubmit },
      load,
      html("button", { title: "Shift this duty along the utility path" }, "Shift"),
    );
  };
  const buttons = [
    ...loops.map((loop) =>
      button("Break", `Remove ${loop[0]} by shifting its duty around this loop`, "shift", { unit: loop[0], loop }),
    ),
    ...paths.map((path) => [
      button("Recover heat", "Reduce the heater and cooler duties as far as the minimum approach allows", "relax", {
        path,
        recover: true,
      }),
      shifter(path),
    ]),
  ];
  $$("#loops tbody tr").forEach((row, n) => row.append(html("td", { class: "row" }, buttons[n])));
});

function withholdSuggestions() {
  asking = null;
  showMoves([]);
  $("#suggestions h2 span").textContent = "are shown only for the latest step";
  $("#suggestions").ariaBusy = false;
  $("#finish").hidden = true;
}

// The first list comes at once, and better ones take its place until the work is done or the design moves on.
async function showSuggestions() {
  const asked = (asking = {});
  showMoves([]);
  $("#suggestions h2 span").textContent = "(ranking…)";
  $("#finish span").textContent = "Searching for a complete design…";
  $("#finish").hidden = design.complete;
  $("#take-all").disabled = true;
  for (let found = { version: 0, running: true }; found.running;) {
    found = await ask("suggest", { file: session.file, after: found.version }).catch((error) =>
      error.stale ? null : Promise.reject(error),
    );
    if (!found || asked !== asking) return;
    showAdvice(found);
  }
}

function showAdvice({ moves, count, finish, remark, explanation, running, version }) {
  const none = !design.holds
    ? "(none while the design is infeasible)"
    : design.complete
      ? "(none: the network is complete)"
      : "(no feasible match was found)";
  $("#suggestions h2 span").textContent = running
    ? "(still searching…)"
    : count
      ? `(${count} found, best first)`
      : none;
  $("#suggestions h2").title = explanation;
  $("#suggestions").ariaBusy = running;
  $("#enough").hidden = !running;
  $("#finish").hidden = !finish && !remark;
  if (finish || !running) $("#finish span").textContent = [finish, !running && remark].filter(Boolean).join(" ");
  $("#take-all").disabled = !finish;
  $("#take-all").onclick = () => session.takeAll(version);
  showMoves(moves);
}

function showMoves(moves) {
  const item = (move) => {
    const paid = move.penalties.filter(({ tone }, n) => n === 0 && tone === "over");
    const outcome = ({ label, text, tone }) => text !== "" && html("span", { class: tone }, `${label}: ${text}`);
    const figures = [
      ...paid.map(({ text, tone }) => html("span", { class: tone }, text)),
      ...move.outcomes.map(outcome),
    ];
    const parts = [html("strong", {}, move.text), html("small", {}, move.reason), html("small", {}, figures)];
    const [onmouseenter, onmouseleave] = [() => peek(move), () => peek(null)];
    const looks = { onmouseenter, onmouseleave, onfocus: onmouseenter, onblur: onmouseleave };
    const onclick = () => session.takeMove(move);
    return Object.assign(html("li", {}, html("button", { onclick, ...looks }, parts)), { key: JSON.stringify(move) });
  };
  // A move that keeps its place keeps its button, and the keyboard stays with the list if its own goes.
  const list = $("#suggestions ol");
  const hadFocus = list.contains(document.activeElement);
  moves.forEach((move, n) => {
    if (!list.children[n]) list.append(item(move));
    else if (list.children[n].key !== JSON.stringify(move)) list.children[n].replaceWith(item(move));
  });
  while (list.children.length > moves.length) list.lastChild.remove();
  if (hadFocus && !list.contains(document.activeElement)) $("#suggestions").focus();
}
