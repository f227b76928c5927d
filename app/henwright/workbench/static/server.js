// Talking to the server. Addresses are relative, so each carries the run's token.

export class Refusal extends Error {
  constructor(status, { error, cell }) {
    super(error);
    Object.assign(this, { stale: status === 409, gone: status === 0, refused: status === 400, cell });
  }
}

export async function request(address, options) {
  let response;
  try {
    response = await fetch(address, options);
  } catch {
    throw new Refusal(0, { error: "The server has stopped. Every step is on disk; run `henwright serve` again." });
  }
  if (response.ok) return response;
  throw new Refusal(
    response.status,
    await response.json().catch(() => ({ error: "The server failed; its terminal says why." })),
  );
}

export const ask = async (name, body = {}) =>
  (await request(`api/${name}`, { method: "POST", body: JSON.stringify(body) })).json();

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
