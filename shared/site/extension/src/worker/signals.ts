/**
 * Gives Python a SIGINT when the stop button is pressed.
 *
 * A busy worker gets no messages, and shared memory needs headers that a plain server does not send. So
 * the page makes some `blob:` addresses, and revokes one at each press. While Python runs, the worker
 * tries the first of them ten times a second, and takes a failure for a press.
 */

import { download } from './waiting.js';

const SIGINT = 2;
const MILLISECONDS_BETWEEN_TRIES = 100;
const READS_BETWEEN_CLOCKS = 16; // Python reads so often that looking at the clock each time would slow it

export class Signals {
  private stopUrls: string[] = [];
  private nextTry = Infinity;
  private alarm = Infinity;
  private reads = 0;

  /** Start to watch, for one request. */
  watch(stopUrls: string[]): void {
    this.stopUrls = stopUrls;
    this.nextTry = performance.now() + MILLISECONDS_BETWEEN_TRIES;
  }

  setAlarm(seconds: number | undefined): void {
    this.alarm = performance.now() + (seconds ?? Infinity) * 1000;
  }

  /** Pyodide takes this object for an array, reads the signal's number from it, and writes back a zero. */
  get 0(): number {
    if (++this.reads % READS_BETWEEN_CLOCKS) {
      return 0;
    }
    const now = performance.now();
    if (now >= this.alarm) {
      this.alarm = Infinity;
      return SIGINT;
    }
    if (now < this.nextTry || !this.stopUrls.length) {
      return 0;
    }
    const isPressed = !download(this.stopUrls[0]);
    this.nextTry = performance.now() + MILLISECONDS_BETWEEN_TRIES;
    if (isPressed) {
      this.stopUrls.shift();
    }
    return isPressed ? SIGINT : 0;
  }

  set 0(_: number) {}
}
