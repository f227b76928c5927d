// The design view. It shows only what the server has already put on disk.

import { pick, repick, setUpActions, show as showOutcome, showActions } from "./actions.js";
import { setUpDetails, showDetails } from "./details.js";
import { setUpDialogs } from "./dialogs.js";
import { $, offer, paragraphs, tell, write } from "./dom.js";
import { setUpGrid, showGrid } from "./grid.js";
import { setUpScore, showScore } from "./score.js";
import { ask, latestOnly, onceAtATime } from "./server.js";
import { useMeasures } from "./units.js";

const WATCH_EVERY = 700;
const EXPLAIN_AFTER = 200;
let onShow = null;
let acting = Promise.resolve();
let waiting = 0;
let hadJob = false;
// What an automatic design had to say stays until the next step.
const said = { head: null, lines: [] };

const act = (action, given, suggested = false) =>
  inTurn("act", (note) => ({ action, arguments: { ...given, note }, suggested }));
const actOnce = onceAtATime(act);

async function addCauses(previewed) {
  if (previewed !== onShow) return;
  const found = await ask("preview", { file: session.file, ...previewed.step, causes: true }).catch(() => ({}));
  if (previewed === onShow && found.score) showScore(found.score, true);
}

const session = {
  file: null,
  design: null,

  // Steps go one after another, each on the head that the last one left. True if the step was taken.
  // One that is asked for again before it is shown is taken once, but undo and redo add up.
  act: (action, given) => (["undo", "redo"].includes(action) ? act : actOnce)(action, given),
  takeMove: (move) => actOnce(move.action, move.arguments, true),
  takeAll: onceAtATime((version) => inTurn("take", (note) => ({ version, note }))),

  look: latestOnly(async (at) => {
    const { file } = session;
    const design = await ask("design", { file, at });
    if (file === session.file) show(design);
  }),

  // A preview comes without the causes of its penalties, which are asked for if it stays on show.
  score(previewed) {
    onShow = previewed;
    showScore(previewed ?? session.design.score, Boolean(previewed));
    if (previewed) setTimeout(() => addCauses(previewed), EXPLAIN_AFTER);
  },

  async watch(started = false) {
    const { file, design } = session;
    const { head, job } = await ask("watch", { file });
    if (file !== session.file || !session.design) return;
    $("#job").hidden = !job?.running;
    $("#job span").textContent = job?.text ?? "";
    $("#job progress").value = job?.share ?? 0;
    if ((hadJob || started) && job?.error) tell(job.error);
    if ((hadJob || started) && job?.said.length) Object.assign(said, { head, lines: job.said });
    hadJob = Boolean(job?.running);
    showWhatIsOpen();
    if (head !== design.head && design === session.design && !waiting) await session.look(null);
  },
};

function inTurn(route, asked) {
  waiting += 1;
  acting = acting.then(() => step(route, asked)).finally(() => (waiting -= 1));
  return acting;
}

async function step(route, asked) {
  const note = $("#note").value.trim() || undefined;
  const wasInForm = $("#actions").contains(document.activeElement);
  try {
    show(await ask(route, { file: session.file, head: session.design.head, ...asked(note) }));
    $("#note").value = "";
    if (wasInForm) $("#grid").focus();
    tell("");
    return true;
  } catch (error) {
    // A form's refusal stands under it, in place of the preview's.
    if (wasInForm && error.refused) showOutcome({ refused: error.message });
    else tell(error.stale ? `${error.message} The page now shows the latest design.` : error.message);
    if (error.stale) await session.look(null).catch(() => {});
    return false;
  }
}

// Steps are taken only on the latest design, and not while it is being designed automatically.
function showWhatIsOpen() {
  const { design } = session;
  const closed = hadJob || design.step !== design.timeline.length - 1;
  $("#design").classList.toggle("closed", closed);
  for (const part of ["actions", "suggestions", "finish", "utilities"]) $(`#${part}`).inert = closed;
  $("#undo").disabled = closed || !design.can.undo;
  $("#redo").disabled = closed || !design.can.redo;
  $("#open-automatic").disabled = closed;
  for (const control of ["branch", "open-branch", "continue", "relax"]) $(`#${control}`).disabled = hadJob;
  const warnings = [
    ...design.warnings,
    ...[design.stuck].filter(Boolean),
    ...(said.head === design.head && !closed ? said.lines : []),
  ];
  $("#warnings").hidden = !warnings.length;
  if ($("#warnings div").textContent !== warnings.join("")) $("#warnings div").replaceChildren(...paragraphs(warnings));
}

function show(design, afresh = false) {
  session.design = design;
  useMeasures(design.measures);
  $("#design").classList.toggle("failing", !design.holds);
  const live = design.step === design.timeline.length - 1;
  document.title = `${design.name} · henwright`;
  $("#design").classList.toggle("complete", design.complete);
  $("#continue").hidden = $("#latest").hidden = live;
  write($("#headline"), design.headline);
  showWhatIsOpen();
  $("#relax").hidden = !live || !design.can.relax;
  const branches = design.branches.map((name) => [name, name]);
  offer($("#branch"), design.branch === null ? [["", "(unnamed)"], ...branches] : branches, design.branch ?? "");
  showGrid(design.grid, { afresh, live });
  showActions(design);
  showDetails(design, live);
}

export function setUpDesign(start) {
  setUpGrid(pick);
  setUpScore();
  setUpActions(session);
  setUpDetails(session);
  setUpDialogs(session, start);
  for (const action of ["undo", "redo", "relax"])
    $(`#${action}`).addEventListener("click", () => session.act(action, {}));
  $("#latest").addEventListener("click", () => session.look(null));
  $("#branch").addEventListener("change", ({ target }) => session.act("switch", { to: target.value }));
  addEventListener("keydown", (event) => {
    if (!session.design || $("#design").hidden || $("dialog[open]")) return;
    if (event.key === "Escape") repick({});
    const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
    const isTyping = event.target.matches("input:not([type=range])") && event.target.value;
    if (!["z", "y"].includes(key) || isTyping) return;
    event.preventDefault();
    $(key === "y" || event.shiftKey ? "#redo" : "#undo").click();
  });
  const keepWatching = async () => {
    if (session.design && !$("#design").hidden && !document.hidden)
      await session.watch().catch((error) => tell(error.message));
    setTimeout(keepWatching, WATCH_EVERY);
  };
  keepWatching();
}

// A step that is asked for meanwhile waits for this, and another file's design is never left in view.
export async function showDesign(file) {
  const afresh = file !== session.file || !session.design;
  if (afresh) Object.assign(session, { file, design: null });
  if (afresh) [hadJob, $("#job").hidden] = [false, true];
  document.body.classList.toggle("loading", afresh);
  const loaded = acting.then(async () => {
    const design = await ask("design", { file });
    if (file !== session.file) return;
    document.body.classList.remove("loading");
    show(design, afresh);
  });
  acting = loaded.catch(() => {});
  await loaded;
}
