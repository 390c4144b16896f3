import { pause } from "./api.js";

/**
 * Wrap an asynchronous job so that one runs at a time, and any number of calls meanwhile lead to one more run.
 *
 * `now` runs it as soon as it can. `soon` is for changes made by others. It leaves a rest after the last run, which is
 * longer when the room is slow to answer, so that many phones ease off by themselves.
 */
export function latestOnly(job, { rest = 500 } = {}) {
  let isRunning = false;
  let isWanted = false;
  let isWaiting = false;
  let restsUntil = 0;

  async function now() {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        const start = performance.now();
        await job();
        const took = performance.now() - start;
        // A costly question must not use up the seat's allowance.
        restsUntil = performance.now() + Math.max(rest, 4 * took);
      }
    } finally {
      isRunning = false;
    }
  }

  async function soon() {
    if (isWaiting) return;
    isWaiting = true;
    do await pause(isRunning ? rest : restsUntil - performance.now());
    while (isRunning);
    isWaiting = false;
    await now();
  }

  return { now, soon };
}
