// The panes under the grid, and the suggestions beside it.

import { peek } from "./actions.js";
import { $, $$, html, table } from "./dom.js";
import { ask } from "./server.js";

let session, design;
let pane = "timeline";

// `owner` gives the session's `file`, and can `act` and `look` at a step.
export function setUpDetails(owner) {
  session = owner;
  for (const tab of $$("[data-pane]"))
    tab.addEventListener("click", () => {
      // Under an enlarged diagram, a pane shows only when it is asked for.
      $("#details").classList.toggle("asked", tab.dataset.pane !== pane || !$("#details").matches(".asked"));
      open(tab.dataset.pane);
    });
  $("#scrub").addEventListener("input", ({ target }) => session.look(Number(target.value)));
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
}

export function showDetails(next, live) {
  design = next;
  const shown = design.history.find(({ step }) => step >= design.step).step;
  const entry = ({ step, steps, summary, note, author }) =>
    html(
      "li",
      {},
      html(
        "button",
        { "aria-current": step === shown ? "step" : null, title: author, onclick: () => session.look(step) },
        html("span", { class: "quiet" }, steps),
        html("span", {}, summary, note && html("em", {}, note)),
      ),
    );
  const hadFocus = $("#timeline").contains(document.activeElement);
  $("#timeline").replaceChildren(...design.history.map(entry));
  if (hadFocus) $("#timeline [aria-current]").focus();
  $("#scrub").max = design.timeline.length - 1;
  if (document.activeElement !== $("#scrub") || live) $("#scrub").value = design.step;
  $("#tables").replaceChildren(...(design.tables.length ? design.tables.map(table) : ["No unit is placed yet."]));
  open(pane);
  if (live) showSuggestions();
}

async function showLoops() {
  const { loops, paths, tables } = await ask("loops", { file: session.file });
  $("#loops").replaceChildren(
    ...(loops.length ? [] : [html("p", {}, "The network has no loop.")]),
    ...tables.map(table),
  );
  const button = (text, action, given) => html("button", { onclick: () => session.act(action, given) }, text);
  const buttons = [
    ...loops.map((loop) => button("Break", "shift", { unit: loop[0], loop })),
    ...paths.map((path) => button("Recover", "relax", { path, recover: true })),
  ];
  $$("#loops tbody tr").forEach((row, n) => row.append(html("td", {}, buttons[n])));
}

async function showSuggestions() {
  const { head } = design;
  // The keyboard stays with the list while its buttons are made again.
  if ($("#suggestions").contains(document.activeElement)) $("#suggestions").focus();
  $("#suggestions ol").replaceChildren();
  $("#suggestions h2 span").textContent = "ranking…";
  const found = await ask("suggest", { file: session.file }).catch((error) =>
    error.stale ? null : Promise.reject(error),
  );
  if (!found || head !== design.head) return;
  const item = (move) => {
    const penalties = move.penalties.map(({ text, tone }) => html("span", { class: tone }, text));
    const parts = [html("strong", {}, move.text), html("small", {}, move.reason), html("small", {}, penalties)];
    const [onmouseenter, onmouseleave] = [() => peek(move), () => peek(null)];
    const looks = { onmouseenter, onmouseleave, onfocus: onmouseenter, onblur: onmouseleave };
    // The second click of a double one would land on whatever has taken this one's place.
    const onclick = ({ detail }) => detail < 2 && session.act(move.action, move.arguments);
    return html("li", {}, html("button", { onclick, ...looks }, parts));
  };
  $("#suggestions h2 span").textContent = found.count
    ? `best first of ${found.count}, with what each adds`
    : design.complete
      ? "none: the network is complete"
      : "none is feasible";
  $("#suggestions ol").replaceChildren(...found.moves.map(item));
  $("#rules").replaceChildren(...(found.rules.length ? found.rules.map(table) : ["What is left has no pinch."]));
}
