// The socket on which the room says that something has changed. It reconnects by itself.

const REMOVED = 4401;
const LONGEST_SILENCE_MS = 16000;
const FIRST_WAIT_MS = 400;
const LONGEST_WAIT_MS = 5000;

/**
 * Listen to the room until the returned function is called.
 *
 * `onVersions` gets each list of versions, and one comes with every new connection. `onLost` is called after each
 * failed attempt, with whether the room closed the socket because the seat is gone.
 */
export function listen({ onVersions, onLost }) {
  const address = new URL("api/updates", location.href);
  address.protocol = location.protocol === "https:" ? "wss:" : "ws:";
  const listeners = new AbortController();
  let socket = null;
  let timer = null;
  let wait = FIRST_WAIT_MS;

  function after(milliseconds, action) {
    clearTimeout(timer);
    timer = setTimeout(action, milliseconds);
  }

  function hangUp() {
    clearTimeout(timer);
    if (!socket) return;
    socket.onmessage = socket.onclose = null;
    socket.close();
    socket = null;
  }

  function connect() {
    hangUp();
    socket = new WebSocket(address);
    socket.onclose = (event) => lose(event.code === REMOVED);
    socket.onmessage = (event) => {
      wait = FIRST_WAIT_MS;
      after(LONGEST_SILENCE_MS, lose);
      const message = JSON.parse(event.data);
      if (message.markets) onVersions(message);
    };
    after(2 * LONGEST_WAIT_MS, lose);
  }

  function lose(isRemoved = false) {
    hangUp();
    // The wait is uneven, so that a whole class does not come back in the same instant.
    after(wait * (0.5 + Math.random()), connect);
    wait = Math.min(2 * wait, LONGEST_WAIT_MS);
    onLost(isRemoved);
  }

  const { signal } = listeners;
  window.addEventListener("offline", () => lose(), { signal });
  window.addEventListener("online", connect, { signal });
  // A phone that has slept can hold a socket that looks open and is dead.
  document.addEventListener("visibilitychange", () => document.hidden || connect(), { signal });
  connect();
  return () => {
    listeners.abort();
    hangUp();
  };
}
