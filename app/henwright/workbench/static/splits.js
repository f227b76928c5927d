// The form that splits a piece, changes a split's fractions, or mixes its branches.

import { $, offer } from "./dom.js";
import { ask, latestOnly } from "./server.js";

const form = $("#stream");
const HOW =
  "Give the split fractions (such as 0.4, 0.6), the CP of each branch (40, 5), or the fraction of the first branch (8/9).";
let session, report, design, piece;
let partners = [];

// `owner` gives the session's `file` and can `act`. `outcome` shows a preview.
export function setUpSplits(owner, outcome) {
  [session, report] = [owner, outcome];
  form.which.addEventListener("change", showFractions);
  form.fractions.addEventListener("input", () => {
    form.partner.value = "";
    preview();
  });
  form.partner.addEventListener("change", () => {
    const { fraction } = partners.find(({ name }) => name === form.partner.value) ?? { fraction: 0.5 };
    form.fractions.value = [fraction, 1 - fraction].map((share) => Number(share.toPrecision(4))).join(", ");
    preview();
  });
  form.fractions.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || usual() === "split") return;
    event.preventDefault();
    form.resplit.click();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const action = event.submitter.name;
    if (action !== "mix" && !typed()) report({ refused: HOW });
    else session.act(action, given(action));
  });
}

const sideOf = (name) => design.sides.find((side) => side.name === name);

// The stream whose splits are meant: the one picked, or the one that a picked branch parts from.
function owner() {
  const side = sideOf(piece.stream);
  return side.splits.length ? side : (sideOf(side.name.replace(/\/\d+$/, "")) ?? side);
}

// What Enter does.
const usual = () =>
  owner().splits.length && (piece.at === undefined || piece.stream !== owner().name) ? "resplit" : "split";

function figures() {
  const items = form.fractions.value
    .replace(/\s*\/\s*/g, "/")
    .split(/[\s,;:]+/)
    .filter(Boolean);
  const values = items.map((item) =>
    item
      .split("/")
      .map(Number)
      .reduce((a, b) => a / b),
  );
  if (values.length === 1) values.push(1 - values[0]);
  return values.length && values.every((value) => value > 0 && Number.isFinite(value)) ? values : null;
}

const total = () => figures().reduce((a, b) => a + b);

// Fractions, CPs in any unit and ratios all say the same: the branches' shares.
const typed = () => figures()?.map((value) => value / total());

function ratioRemark() {
  if (!typed() || Math.abs(total() - 1) < 0.0005) return "";
  const shares = new Intl.ListFormat("en-GB").format(typed().map((share) => String(Number(share.toPrecision(3)))));
  const sum = total().toLocaleString("en", { maximumSignificantDigits: 6 });
  return `These figures add up to ${sum}, not 1, so they are taken as a ratio: the split fractions are ${shares}.`;
}

// A fraction such as 0.8889 means the one that ticks a partner off, and leaves no sliver.
function meant() {
  const [shares, decimals] = [typed(), form.fractions.value.match(/^\s*0?\.(\d{3,})/)?.[1].length];
  if (shares?.length !== 2 || !decimals) return shares;
  const exact = partners
    .flatMap(({ fraction }) => [fraction, 1 - fraction])
    .find((fraction) => Math.abs(fraction - shares[0]) <= 0.5 * 10 ** -decimals);
  return exact ? [exact, 1 - exact] : shares;
}

function given(action) {
  if (action === "split")
    return { ...piece, ...(form.partner.value ? { tick_off: form.partner.value } : { fractions: meant() }) };
  return { stream: owner().name, which: Number(form.which.value), ...(action === "resplit" && { fractions: typed() }) };
}

function showFractions() {
  form.fractions.value = owner().splits[form.which.value - 1] ?? "0.5, 0.5";
}

const preview = latestOnly(async () => {
  const [asked, action] = [piece, form.partner.value ? "split" : piece && usual()];
  if (!asked) return;
  if (!typed()) return report({ text: HOW });
  const remark = ratioRemark();
  const found = await ask("preview", { file: session.file, action, arguments: given(action) });
  if (asked === piece) report({ ...found, remark });
});

// With no piece, the form is put away.
export async function showSplits(next, picked) {
  [design, piece, partners] = [next, picked, []];
  form.hidden = !piece;
  if (!piece) return;
  const { splits } = owner();
  $("h2", form).textContent = piece.stream;
  offer(
    form.which,
    splits.map((_, n) => [n + 1, `Split ${n + 1}`]),
  );
  form.which.hidden = splits.length < 2;
  showFractions();
  form.resplit.hidden = form.mix.hidden = !splits.length;
  form.split.disabled = !sideOf(piece.stream).open;
  offer(form.partner, [["", "or tick off…"]], "");
  form.partner.hidden = form.split.disabled;
  const found = await ask("partners", { file: session.file, arguments: picked });
  if (picked !== piece) return;
  ({ partners } = found);
  const choices = partners.map(({ name }) => [name, `tick off ${name}`]);
  offer(form.partner, [["", "or tick off…"], ...choices], "");
  form.partner.disabled = !partners.length;
}
