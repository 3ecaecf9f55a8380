// Keeps a view up to date.
import {ApiError, call} from './api.js';
import {notify} from './states.js';

/** @type {(milliseconds: number) => Promise<void>} */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/**
 * Asks until the signal aborts, less often if answers are slow, and not at all while the tab is hidden.
 * A passing fault leaves what is shown in place, under a notice.
 * @template T
 * @param {object} source
 * @param {string} source.path
 * @param {AbortSignal} source.signal
 * @param {(value: T) => number} source.show Called when the answer differs. Returns the milliseconds until the next.
 * @param {(error: ApiError) => void} source.fail
 * @param {() => boolean} [source.paused]
 */
export async function poll({path, signal, show, fail, paused}) {
  let shown = '';
  let interval = 3000;
  let troubled = false;
  while (!signal.aborted) {
    const began = performance.now();
    const answer = await call(path, {signal}).then((response) => response.text()).catch((error) =>
      error instanceof ApiError ? error : new ApiError(0, 'the answer was cut short'));
    if (signal.aborted) return;
    const took = performance.now() - began;
    if (typeof answer === 'string') {
      if (troubled) notify(null);
      troubled = false;
      if (answer !== shown) interval = show(JSON.parse(answer));
      shown = answer;
    } else if (answer.status >= 400 && answer.status < 500) {
      fail(answer);
      return;
    } else if (shown) {
      notify(`Not up to date: ${answer.message}. Trying again…`);
      troubled = true;
    } else {
      fail(answer);
    }
    await sleep(Math.max(interval, 4 * took));
    while (!signal.aborted && (document.hidden || paused?.())) await sleep(300);
  }
}
