import type { Instant } from '../../support/clock.js';

/** Whether a client is interested in one reader: it names the reader now, or did a short while ago. */
export class Attention {
  #holders = 0;
  #lastMs: number;

  constructor(
    private readonly now: () => Instant,
    private readonly lastsMs: number,
  ) {
    this.#lastMs = now().ms;
  }

  get lasts(): boolean {
    return this.#holders > 0 || this.now().ms - this.#lastMs < this.lastsMs;
  }

  /** Until the returned function is called. */
  hold(): () => void {
    this.#holders++;
    return () => {
      this.#holders--;
      this.#lastMs = this.now().ms;
    };
  }
}
