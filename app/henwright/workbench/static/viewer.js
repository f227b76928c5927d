// A plot at full size, to zoom, pan and download.

import { chart } from "./chart.js";
import { $, $$, html, save, table } from "./dom.js";
import { ask, onceAtATime } from "./server.js";

const dialog = $("#viewer");
const host = $(".plot", dialog);
const [STEP, CLOSEST] = [1.5, 10_000];
let shown, view, whole, held;

function draw() {
  const size = { width: host.clientWidth, height: host.clientHeight - 26 };
  host.replaceChildren(...chart(shown.plot, { size, view }));
  if (!view) whole = host.firstChild.view;
}

// The point `about` stays where it is.
function zoom(factor, about) {
  const now = host.firstChild.view;
  const closeness = (factor * (whole[0][1] - whole[0][0])) / (now[0][1] - now[0][0]);
  if (closeness > CLOSEST) return;
  about ??= now.map(([low, high]) => (low + high) / 2);
  view = closeness < 1.001 ? null : now.map((ends, k) => ends.map((end) => about[k] + (end - about[k]) / factor));
  draw();
}

// `download` is given a kind of file.
export function enlarge(plot, download, tables = []) {
  [shown, view] = [{ plot, download }, null];
  $("h2", dialog).textContent = plot.title;
  $(".tables", dialog).replaceChildren(...tables.map(table));
  dialog.showModal();
  draw();
}

// A small plot of the problem that `draft` gives, which a click enlarges.
export function figure(plot, draft, options) {
  const download = onceAtATime(async (suffix) => {
    const { data } = await ask("picture", { draft: draft(), kind: plot.name, suffix });
    save(new Blob([Uint8Array.from(atob(data), (c) => c.charCodeAt(0))]), `${draft().name}-${plot.name}.${suffix}`);
  });
  const onclick = () => enlarge(plot, download);
  const drawn = chart(plot, options);
  drawn[0]?.addEventListener("click", onclick);
  const button = html("button", { onclick, "aria-label": `Enlarge ${plot.title}`, disabled: !drawn.length }, "Enlarge");
  return [html("figcaption", {}, html("h2", {}, plot.title), button), ...drawn];
}

const CONTROLS = { in: () => zoom(STEP), out: () => zoom(1 / STEP), fit: () => zoom(1 / CLOSEST) };
for (const button of $$("[name]", dialog))
  button.addEventListener("click", CONTROLS[button.name] ?? (() => shown.download(button.name)));
host.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(Math.exp(-event.deltaY / 400), host.firstChild.under(event));
});
host.addEventListener("pointerdown", (event) => (held = host.firstChild.under(event)));
addEventListener("pointerup", () => (held = null));
host.addEventListener("pointermove", (event) => {
  if (!held || !view) return;
  const now = host.firstChild.under(event);
  view = view.map((ends, k) => ends.map((end) => end + held[k] - now[k]));
  draw();
});
addEventListener("resize", () => dialog.open && draw());
