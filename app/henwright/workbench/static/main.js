// The start view, and which view shows. The address says that, so a reload comes back to the same place.

import { showAudit } from "./audit.js";
import { showCompare } from "./compare.js";
import { setUpDesign, showDesign } from "./design.js";
import { $, $$, encoded, html, tell } from "./dom.js";
import { forget, pageOf, reopen, savedAt, savedDrafts } from "./drafts.js";
import { setDraft } from "./merging.js";
import { ignoreRepeats } from "./presses.js";
import { setUpProblem, showProblem } from "./problem.js";
import { showRate } from "./rate.js";
import { showRetrofit } from "./retrofit.js";
import { ask, Refusal } from "./server.js";

addEventListener("unhandledrejection", (event) => {
  tell(event.reason.message);
  if (event.reason instanceof Refusal) event.preventDefault();
});
$("#message button").addEventListener("click", () => tell(""));

const hasDraft = () => Boolean(pageOf());
let lastFile;

async function go(found, isUsersFile = false) {
  if (!found.file) await setDraft(found, start.blank, isUsersFile);
  location.hash = found.file ? `design/${encodeURIComponent(found.file)}` : "problem";
}

const open = async (what) => go(await ask("read", what), !what.example);

async function showDrafts() {
  const line = (saved) => {
    const what = saved.file ? `Changes to ${saved.file}` : saved.name || "Unnamed table";
    const label = `${what}, ${saved.rows} row${saved.rows === 1 ? "" : "s"}, ${savedAt(saved)}`;
    const onOpen = async () => {
      const { file } = await reopen(saved);
      location.hash = file ? `problem/${encodeURIComponent(file)}` : "problem";
    };
    const onDelete = () => confirm(`Delete this draft permanently?\n${label}`) && forget(saved).then(showDrafts);
    return html(
      "li",
      {},
      html("button", { onclick: onOpen }, label),
      html("button", { onclick: onDelete, "aria-label": `Delete ${label}` }, "Delete"),
    );
  };
  const drafts = await savedDrafts();
  $("#drafts").hidden = !drafts.length;
  $("#drafts ul").replaceChildren(...drafts.map(line));
}

async function showStart() {
  const { folder, files, examples } = await ask("start");
  const choice = (name, about, example) =>
    html(
      "li",
      {},
      html("button", { onclick: () => open({ name, example }) }, name),
      html("small", { class: "quiet" }, about),
    );
  $("#folder").textContent = `In the folder ${folder}`;
  $("#files").replaceChildren(
    ...(files.length
      ? files.map(({ name, session }) => choice(name, session ? "saved design" : "", false))
      : [html("li", { class: "quiet" }, "No files yet. Your designs will be saved in this folder.")]),
  );
  // They never change, and making their buttons again would lose a click that is under way.
  if (!$("#examples li"))
    $("#examples").replaceChildren(...examples.map(({ name, about }) => choice(name, about, true)));
  await showDrafts();
}

const VIEWS = {
  start: showStart,
  problem: showProblem,
  design: showDesign,
  rate: showRate,
  retrofit: showRetrofit,
  compare: showCompare,
  audit: showAudit,
};

async function route() {
  const [wanted, written] = location.hash.slice(1).split("/");
  const file = written && decodeURIComponent(written);
  const view = Object.hasOwn(VIEWS, wanted) && (file || (wanted === "problem" && hasDraft())) ? wanted : "start";
  tell("");
  for (const dialog of $$("dialog[open]")) dialog.close();
  // One design's limits, client and note are not another's.
  if (file && file !== lastFile) {
    for (const form of $$("dialog form, #retrofit form")) form.reset();
    $("#note").value = "";
    lastFile = file;
  }
  for (const main of $$("main")) main.hidden = main.id !== view;
  for (const link of $$("nav a")) {
    const name = link.id.replace("to-", "");
    if (file || (name === "problem" && hasDraft())) link.href = `#${name}${file ? `/${written}` : ""}`;
    else link.removeAttribute("href");
    link.toggleAttribute("aria-current", name === view);
  }
  $("#tools").hidden = view !== "design";
  $("#file-name").textContent = file ?? "";
  await VIEWS[view](file);
}

const start = await ask("start");
ignoreRepeats();
setUpProblem(start);
setUpDesign(start);
$("#blank").addEventListener("click", () => go({ draft: start.blank }));
$("#upload").addEventListener("change", async ({ target }) => open(await encoded(target)));
addEventListener("hashchange", route);
const first = !location.hash && start.first;
// Not awaited, so that a failure is shown as any other is.
route().then(() => first && open({ name: first }));
