// The grid diagram: pan, zoom, and something to press on each piece, stream and unit.

import { $, $$, picture, svg } from "./dom.js";

const host = $("#grid");
const LEGIBLE = 0.75;
let drawing, names, size, drag, picked;
let chosenScale = null; // Until the user zooms, the whole diagram shows if it can be read at that size.

const fitting = () => Math.min((host.offsetWidth - 16) / size.width, (host.offsetHeight - 16) / size.height, 1.35);
const scale = () => chosenScale ?? Math.max(fitting(), LEGIBLE);

function place() {
  if (!size || !host.offsetWidth) return;
  drawing.setAttribute("width", size.width * scale());
  drawing.setAttribute("height", size.height * scale());
  // The streams' names stay in view.
  names.setAttribute("transform", `translate(${host.scrollLeft / scale()})`);
  names.classList.toggle("afloat", host.scrollLeft > 0);
}

// The point at x, y in the window stays where it is.
function zoom(factor, x, y) {
  if (!size) return;
  const [outer, before] = [host, drawing].map((element) => element.getBoundingClientRect());
  x ??= outer.left + outer.width / 2;
  y ??= outer.top + outer.height / 2;
  chosenScale = Math.min(4, Math.max(Math.min(fitting(), 0.3), scale() * factor));
  place();
  const after = drawing.getBoundingClientRect();
  const grown = after.width / before.width;
  host.scrollBy(after.left + (x - before.left) * grown - x, after.top + (y - before.top) * grown - y);
}

const fit = () => size && zoom(fitting() / scale());

function enlarge(wanted) {
  const is = $("#design").classList.toggle("large", wanted);
  $("#enlarge").setAttribute("aria-pressed", is);
  $(is ? "#score" : "#board").after($("#actions"));
}

export function setUpGrid(onPick) {
  picked = onPick;
  new ResizeObserver(place).observe(host);
  host.addEventListener("scroll", place);
  $("#zoom-in").addEventListener("click", () => zoom(1.25));
  $("#zoom-out").addEventListener("click", () => zoom(0.8));
  $("#zoom-fit").addEventListener("click", fit);
  $("#enlarge").addEventListener("click", () => enlarge());
  host.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(Math.exp(-event.deltaY / 300), event.clientX, event.clientY);
  });
  host.addEventListener("pointerdown", (event) => {
    const isOnScrollbar =
      event.target === host && (event.offsetX >= host.clientWidth || event.offsetY >= host.clientHeight);
    if (event.pointerType === "mouse" && !isOnScrollbar) drag = { x: event.clientX, y: event.clientY, moved: false };
  });
  addEventListener("pointermove", (event) => {
    if (!drag || !event.buttons || (!drag.moved && Math.hypot(event.clientX - drag.x, event.clientY - drag.y) < 5))
      return;
    host.scrollBy(drag.x - event.clientX, drag.y - event.clientY);
    drag = { x: event.clientX, y: event.clientY, moved: true };
  });
  addEventListener("pointerup", () => {
    const ended = drag;
    setTimeout(() => drag === ended && (drag = null));
  });
  host.addEventListener("keydown", (event) => {
    const act = { "+": () => zoom(1.25), "=": () => zoom(1.25), "-": () => zoom(0.8), 0: fit }[event.key];
    if (!event.ctrlKey && !event.metaKey) act?.();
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
  const { scrollLeft, scrollTop } = host;
  host.replaceChildren((drawing = picture(markup)));
  size = markup && { width: drawing.width.baseVal.value, height: drawing.height.baseVal.value };
  if (!size) return;
  if (afresh) {
    chosenScale = null;
    enlarge(false);
    enlarge(size.height * LEGIBLE > 1.25 * host.offsetHeight);
  }
  $(":scope > title", drawing).remove();
  $("rect", drawing).remove();
  drawing.setAttribute("role", "group");
  const labels = $$("text[data-stream]:not([data-at])", drawing);
  names = svg("g", {}, svg("rect", { width: labels[0].x.baseVal[0].value + 8, height: size.height }), labels);
  drawing.append(names);
  place();
  host.scrollTo(afresh ? 0 : scrollLeft, afresh ? 0 : scrollTop);
  if (hadFocus) host.focus();
  if (live) addTargets(labels);
}

const POSITIONS = { before: "upstream of", after: "downstream of", beside: "in parallel with" };
export const positionText = (how, anchor, outside) =>
  `${POSITIONS[how]} ${outside ? "the split containing " : ""}${anchor}`;

function addTargets(labels) {
  const lines = $$("polyline[data-at]", drawing);
  const counts = new Map();
  const pieces = $$("text[data-at]", drawing).map((label) => {
    const { stream, at, load } = label.dataset;
    counts.set(stream, (counts.get(stream) ?? 0) + 1);
    const strokes = lines.filter(
      (line) =>
        line.dataset.stream === stream && line.dataset.at === at && Math.abs(line.getBBox().y - label.getBBox().y) < 20,
    );
    const thing = { stream, at: Number(at), load: Number(load) };
    return target(
      strokes.length ? strokes : [label],
      { x: -2, y: 19.5 },
      `${stream}, unmatched part ${counts.get(stream)}`,
      thing,
    );
  });
  const discs = $$("circle[data-unit][r='13']", drawing);
  // On a complete network, each stretch of line is a place for a unit.
  const places = $$("polyline[data-on]", drawing).map((line) => {
    const { on, how, anchor, next, outside } = line.dataset;
    const name = `${on}, ${positionText(how, anchor, outside)}`;
    return target([line], { x: -2, y: 9 }, name, { on, how, anchor, next, outside: Boolean(outside) });
  });
  names.before(
    ...places,
    ...pieces,
    ...discs.map((disc) =>
      target([disc], { x: 4, y: 4 }, `Exchanger ${disc.dataset.unit}`, { unit: disc.dataset.unit }),
    ),
  );
  for (const label of labels) {
    const { stream } = label.dataset;
    names.append(target([label], { x: 6, y: 6 }, `Stream ${stream}`, { stream }));
  }
}

export function highlight(isPicked) {
  for (const element of $$(".target", host)) element.setAttribute("aria-pressed", isPicked(element.thing));
}

export function reveal(isWanted) {
  $$(".target", host)
    .find((element) => isWanted(element.thing))
    ?.scrollIntoView({ block: "nearest", inline: "nearest" });
}
