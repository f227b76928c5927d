// Talking to the server. Addresses are relative, so each carries the run's token.

export class Refusal extends Error {
  constructor(status, { error, code, cell }) {
    super(error);
    Object.assign(this, { stale: status === 409, gone: status === 0, refused: status === 400, code, cell });
  }
}

export async function request(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    throw new Refusal(0, {
      error:
        "The server has stopped. All design steps are saved. To continue, start the workbench again from your terminal.",
    });
  }
  if (response.ok) return response;
  throw new Refusal(
    response.status,
    await response.json().catch(() => ({
      error:
        "The server could not complete the request. The terminal in which you started the workbench shows the error.",
    })),
  );
}

// Wraps a task so that asking for the same thing again, while it is under way, does not do it twice.
export function onceAtATime(task) {
  const underWay = new Map();
  return (...given) => {
    const key = JSON.stringify(given);
    if (!underWay.has(key))
      underWay.set(
        key,
        task(...given).finally(() => underWay.delete(key)),
      );
    return underWay.get(key);
  };
}

const post = async (name, body) =>
  (await request(`api/${name}`, { method: "POST", body: JSON.stringify(body) })).json();
const postOnce = onceAtATime(post);
// The routes that take a step or start a search, from whichever view.
const ACTING = ["act", "finish", "retrofit"];

export const ask = (name, body = {}) => (ACTING.includes(name) ? postOnce : post)(name, body);

// Wraps a task so that one runs at a time, and of those asked for meanwhile only the last, as a slider needs.
export function latestOnly(task) {
  let running = null;
  let next = null;
  async function drain() {
    try {
      while (next) {
        const given = next;
        next = null;
        await task(...given);
      }
    } finally {
      running = null;
    }
  }
  return (...given) => {
    next = given;
    return (running ??= drain());
  };
}
