// Where the problem page's state is kept: in the tab, so that a reload comes back to it, and on disk once it is edited.
//
// A page has its `draft`, the session `file`, `head` and `original` draft that it came from, the reader's `notes`, a
// `source` being corrected and where it goes (`top`), the draft that a paste or a fresh start replaced (`earlier`),
// the draft before a change of units (`unconverted`), whether there are `edits` that no session holds, and the `key` of its copy on disk.

import { tell } from "./dom.js";
import { ask } from "./server.js";

const pages = new Map();
const unsaved = new Set();
let writing = Promise.resolve();

const slot = (file) => `draft:${file ?? ""}`;

// This tab's page for a session's problem; or, with no file, its table that is not yet a design.
export function pageOf(file) {
  const stored = !pages.has(slot(file)) && JSON.parse(sessionStorage.getItem(slot(file)));
  if (stored) pages.set(slot(file), { ...stored, file });
  return pages.get(slot(file));
}

export function hold(page) {
  pages.set(slot(page.file), page);
  sessionStorage.setItem(slot(page.file), JSON.stringify(page));
  return page;
}

export function release(file) {
  pages.delete(slot(file));
  sessionStorage.removeItem(slot(file));
}

// Each request needs the key that the last one gave.
function inTurn(task) {
  const done = writing.then(task);
  writing = done.catch(() => {});
  return done;
}

function setKey(page, key) {
  page.key = key;
  if (pageOf(page.file) === page) hold(page);
}

export function keep(page) {
  page.edits = true;
  if (!unsaved.has(page))
    inTurn(async () => {
      unsaved.delete(page);
      const { key, ...content } = page;
      setKey(page, (await ask("save_draft", { page: content, replaces: key })).key);
    }).catch(({ message, gone }) =>
      tell(`Your latest edit could not be saved, so keep this tab open. ${gone ? "The server has stopped." : message}`),
    );
  unsaved.add(page);
  hold(page);
}

// Deletes the copy on disk.
export const forget = (page) =>
  inTurn(async () => {
    if (page.key) await ask("delete_draft", { key: page.key });
    setKey(page, undefined);
  });

export const savedDrafts = () => inTurn(async () => (await ask("saved_drafts")).drafts);

export async function reopen({ key }) {
  const { page } = await inTurn(() => ask("open_draft", { key }));
  return hold({ ...page, key });
}

export const savedAt = ({ time }) =>
  new Date(1000 * time).toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" });
