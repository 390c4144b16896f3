// Requests to the room. The seat is in a cookie, which scripts cannot read.

const PATIENCE_MS = 15000;
const RETRY_WAITS_MS = [300, 1000, 2000, 4000, 8000];

const UNREACHABLE = "The room cannot be reached. Check your connection.";

/** A request that failed. Its status is 0 if no answer came. */
export class Failure extends Error {
  constructor(status, { message, field, reason }) {
    super(message);
    Object.assign(this, { status, field, reason });
  }

  /** Whether the same request may yet work. Without a clear refusal, it may even have worked already. */
  get isPassing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

/** Make a GET request or, with a body, a POST. It returns the reply's JSON, or throws a `Failure`. */
export async function request(path, body, headers = {}) {
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), PATIENCE_MS);
  const posting = body && {
    method: "POST",
    body: JSON.stringify(body),
    headers: { "Content-Type": "application/json", ...headers },
  };
  let response, reply;
  try {
    response = await fetch(`api/${path}`, { ...posting, signal: abort.signal, cache: "no-store" });
    reply = await response.json();
  } catch {
    throw new Failure(response && !response.ok ? response.status : 0, { message: UNREACHABLE });
  } finally {
    clearTimeout(timer);
  }
  if (!response.ok) throw new Failure(response.status, reply);
  return reply;
}

/** Give an order from the server the id under which the room will carry it out only once. */
export function identified({ path, body }) {
  // `crypto.randomUUID` is missing over plain HTTP, which is how a room on a local network is served.
  const id = [...crypto.getRandomValues(new Uint32Array(4))].map((part) => part.toString(36)).join("-");
  return { path, body: { ...body, request_id: id } };
}

/** Send an `identified` order, and send it again for a while if no clear answer comes. */
export async function deliver({ path, body }) {
  for (const wait of RETRY_WAITS_MS) {
    try {
      return await request(path, body);
    } catch (failure) {
      if (!failure.isPassing) throw failure;
      await pause(wait);
    }
  }
  return request(path, body);
}

export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
