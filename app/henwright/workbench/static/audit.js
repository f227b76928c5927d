// The audit view: whether the file is sound, and its log.

import { $, html, paragraphs, table } from "./dom.js";
import { ask } from "./server.js";

const form = $("#audit form");
let file;

async function check() {
  $("#verdict").replaceChildren("Recalculating and checking every step…");
  const audited = file;
  const { ok, lines, tables } = await ask("audit", { file, head: form.head.value.trim() || null });
  if (audited !== file) return;
  $("#verdict").replaceChildren(html("h2", { class: ok ? null : "over" }, lines[0]), ...paragraphs(lines.slice(1)));
  $("#log").replaceChildren(...tables.map(table));
}

form.addEventListener("submit", (event) => (event.preventDefault(), check()));

export async function showAudit(sessionFile) {
  if (file !== sessionFile) form.reset();
  file = sessionFile;
  $("#log").replaceChildren();
  await check();
}
