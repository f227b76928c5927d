// Naming an alternative, starting an automatic design, and downloads.

import { $, $$, html, save } from "./dom.js";
import { ask, onceAtATime, request } from "./server.js";
import { inward } from "./units.js";

// `session` gives its `file` and `design`, and can `act` and `watch`.
export function setUpDialogs(session, { designers, pictures }) {
  for (const name of ["branch", "automatic", "download"])
    $(`#open-${name}`).addEventListener("click", () => $(`#${name}-dialog`).showModal());
  for (const button of $$("[data-close]")) button.addEventListener("click", () => button.closest("dialog").close());
  $("#continue").addEventListener("click", () => $("#branch-dialog").showModal());
  $("#branch-dialog form").addEventListener("submit", ({ target }) => {
    session.act("branch", { name: target.elements.name.value, at: session.design.step });
    target.reset();
  });

  const choice = ({ name, summary }, n) =>
    html(
      "p",
      {},
      html(
        "label",
        {},
        html("input", { type: "radio", name: "objective", value: name, checked: n === 0 }),
        " ",
        html("strong", {}, name),
        `: ${summary}`,
      ),
    );
  $("#objectives").replaceChildren(...designers.map(choice));
  const form = $("#automatic-dialog form");
  let limitsFor;
  form.require.addEventListener("click", () => {
    const side = (kind) =>
      html(
        "select",
        { "aria-label": `Required match, ${kind} side` },
        [...session.design.streams, ...session.design.sides.filter(({ utility }) => utility)]
          .filter((side) => side.kind === kind)
          .map(({ name }) => html("option", { value: name }, name)),
      );
    const drop = html("button", { type: "button", onclick: () => drop.parentNode.remove() }, "Remove");
    $("#required").append(html("p", { class: "row" }, side("hot"), "with", side("cold"), drop));
  });
  $("#open-automatic").addEventListener("click", () => {
    if (limitsFor !== session.file) $("#required").replaceChildren();
    limitsFor = session.file;
    form.afresh.checked = session.design.complete;
    form.polish.hidden = !session.design.complete;
  });
  // The time and the limits, which a design and a polish both keep to.
  const limits = () => {
    const asked = { seconds: Number(form.seconds.value), no_overshoot: form.no_overshoot.checked };
    for (const key of ["max_splits", "max_branches", "min_load"])
      if (form[key].value) asked[key] = inward(form[key].value, key === "min_load" ? "kW" : "");
    asked.require = $$("#required p").map((row) => [...row.querySelectorAll("select")].map(({ value }) => value));
    return asked;
  };
  form.polish.addEventListener("click", () => {
    if (!form.reportValidity()) return;
    $("#automatic-dialog").close();
    session.act("polish", limits());
  });
  form.addEventListener("submit", async () => {
    const asked = { objective: form.objective.value, afresh: form.afresh.checked, ...limits() };
    await ask("finish", { file: session.file, head: session.design.head, ...asked });
    await session.watch(true);
  });
  $("#open-download").addEventListener("click", () => {
    const { step, timeline } = session.design;
    $("#download-step").textContent =
      step < timeline.length - 1
        ? `The diagrams and curves will show step ${step}. The session file, the report, and the plots of penalties and retrofit options cover all steps up to the latest.`
        : "";
  });
  $("#stop").addEventListener("click", () => ask("stop", { file: session.file }));

  const row = (label, kind, suffixes) =>
    html(
      "tr",
      {},
      html("td", {}, label),
      html(
        "td",
        {},
        suffixes.map((suffix) =>
          html(
            "button",
            {
              "aria-label": `${label} as ${suffix}`,
              onclick: () => {
                $("#download-dialog").close();
                download(
                  session,
                  `${kind}.${suffix}`,
                  kind === "report" ? Object.fromEntries(new FormData($("#cover"))) : {},
                );
              },
            },
            suffix,
          ),
        ),
      ),
    );
  const rows = [row("Session file", "session", ["hen"]), row("Report", "report", ["html", "xlsx"])];
  $("#downloads").replaceChildren(
    html(
      "table",
      {},
      rows,
      Object.entries(pictures).map(([kind, title]) => row(title, kind, ["svg", "png", "pdf"])),
    ),
  );
}

const fetchFile = onceAtATime(async (address) => {
  const response = await request(address);
  save(await response.blob(), decodeURIComponent(response.headers.get("content-disposition").split("''")[1]));
});

export const download = ({ file, design }, what, more) =>
  fetchFile(`download/${what}?${new URLSearchParams({ file, at: design.step, as_written: 1, ...more })}`);
