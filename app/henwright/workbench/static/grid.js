// The grid diagram: pan, zoom, and something to press on each piece, stream and unit.

import { $, $$, picture, svg } from "./dom.js";

const host = $("#grid");
const LEGIBLE = 0.62;
let drawing, size, drag, picked;
let view = null; // Left, top and scale, once the user has moved it.

function fitted(whole) {
  const { clientWidth: wide, clientHeight: tall } = host;
  const fit = Math.min(wide / size.width, tall / size.height, 1.35);
  const scale = whole ? fit : Math.max(fit, LEGIBLE);
  return {
    scale,
    left: Math.min(0, (size.width - wide / scale) / 2),
    top: Math.min(0, (size.height - tall / scale) / 2),
  };
}

function place() {
  if (!size || !host.clientWidth) return;
  const { left, top, scale } = view ?? fitted(false);
  drawing.setAttribute("viewBox", `${left} ${top} ${host.clientWidth / scale} ${host.clientHeight / scale}`);
}

function pan(across, down) {
  view ??= fitted(false);
  view.left += across / view.scale;
  view.top += down / view.scale;
  place();
}

function zoom(factor, x = host.clientWidth / 2, y = host.clientHeight / 2) {
  pan(x, y);
  view.scale = Math.min(4, Math.max(0.05, view.scale * factor));
  pan(-x, -y);
}

function fit() {
  view = fitted(true);
  place();
}

export function setUpGrid(onPick) {
  picked = onPick;
  new ResizeObserver(place).observe(host);
  $("#zoom-in").addEventListener("click", () => zoom(1.25));
  $("#zoom-out").addEventListener("click", () => zoom(0.8));
  $("#zoom-fit").addEventListener("click", fit);
  host.addEventListener("wheel", (event) => {
    event.preventDefault();
    const box = host.getBoundingClientRect();
    if (event.ctrlKey || event.metaKey)
      zoom(Math.exp(-event.deltaY / 300), event.clientX - box.left, event.clientY - box.top);
    else pan(event.deltaX, event.deltaY);
  });
  host.addEventListener("pointerdown", (event) => (drag = { x: event.clientX, y: event.clientY, moved: false }));
  addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons || (!drag.moved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 5))
      return;
    pan(drag.x - event.clientX, drag.y - event.clientY);
    drag = { x: event.clientX, y: event.clientY, moved: true };
  });
  addEventListener("pointerup", () => setTimeout(() => (drag = null)));
  host.addEventListener("keydown", (event) => {
    const keys = {
      ArrowLeft: () => pan(-60, 0),
      ArrowRight: () => pan(60, 0),
      ArrowUp: () => pan(0, -60),
      ArrowDown: () => pan(0, 60),
    };
    Object.assign(keys, { "+": () => zoom(1.25), "=": () => zoom(1.25), "-": () => zoom(0.8), 0: fit });
    if (!keys[event.key] || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  host.addEventListener("focusin", ({ target }) => {
    const [inner, outer] = [target, host].map((element) => element.getBoundingClientRect());
    const beyond = (low, high) =>
      inner[high] < outer[low] + 20 || inner[low] > outer[high] - 20 ? inner[low] - outer[low] - 80 : 0;
    if (target !== host && !drag && (beyond("left", "right") || beyond("top", "bottom")))
      pan(beyond("left", "right"), beyond("top", "bottom"));
  });
}

function target(elements, margin, name, thing) {
  const boxes = elements.map((element) => element.getBBox());
  const [x, y] = ["x", "y"].map((side) => Math.min(...boxes.map((box) => box[side])));
  const width = Math.max(...boxes.map((box) => box.x + box.width)) - x;
  const height = Math.max(...boxes.map((box) => box.y + box.height)) - y;
  const press = (event) => {
    if (event.type === "keydown" ? !["Enter", " "].includes(event.key) : drag?.moved) return;
    event.preventDefault();
    picked(thing);
  };
  const box = { x: x - margin.x, y: y - margin.y, width: width + 2 * margin.x, height: height + 2 * margin.y, rx: 7 };
  const element = svg(
    "rect",
    { ...box, class: "target", role: "button", tabindex: 0, "aria-label": name, onclick: press, onkeydown: press },
    svg("title", {}, name),
  );
  return Object.assign(element, { thing });
}

export function showGrid(markup, { afresh, live }) {
  const hadFocus = host.contains(document.activeElement);
  host.replaceChildren((drawing = picture(markup)));
  size = markup && { width: drawing.width.baseVal.value, height: drawing.height.baseVal.value };
  if (!size) return;
  if (afresh) view = null;
  $(":scope > title", drawing).remove();
  $("rect", drawing).remove();
  drawing.setAttribute("role", "group");
  place();
  if (hadFocus) host.focus();
  if (!live) return;
  const lines = $$("polyline[data-at]", drawing);
  const counts = new Map();
  const targets = $$("text[data-stream]", drawing).map((label) => {
    const { stream, at, load } = label.dataset;
    if (at === undefined) return target([label], { x: 6, y: 6 }, `Stream ${stream}`, { stream });
    counts.set(stream, (counts.get(stream) ?? 0) + 1);
    const own = lines.filter(
      (line) =>
        line.dataset.stream === stream && line.dataset.at === at && Math.abs(line.getBBox().y - label.getBBox().y) < 20,
    );
    return target(own.length ? own : [label], { x: -2, y: 21 }, `${stream}, unmatched piece ${counts.get(stream)}`, {
      stream,
      at: Number(at),
      load: Number(load),
    });
  });
  const discs = $$("circle[data-unit][r='13']", drawing);
  drawing.append(
    ...targets,
    ...discs.map((disc) => target([disc], { x: 4, y: 4 }, `Unit ${disc.dataset.unit}`, { unit: disc.dataset.unit })),
  );
}

export function highlight(isPicked) {
  for (const element of $$(".target", host)) element.setAttribute("aria-pressed", isPicked(element.thing));
}
