/** How long the simulated Konnektor takes. */
export interface KonnektorTiming {
  /** For a read, during which the card is reserved. */
  readMs: number;
  /** For a read with an online check. */
  checkMs: number;
  listMs: number;
  /** Nobody knows whether a real Konnektor answers GetCards while it reads. */
  listWaitsForRead: boolean;
}

/** The demo's, in which nobody should have to wait. */
export const AT_ONCE: KonnektorTiming = { readMs: 0, checkMs: 0, listMs: 0, listWaitsForRead: false };

/** A real read takes 4 to 6 s (gemSpec_Perf). */
export const REAL_TIMING: KonnektorTiming = { ...AT_ONCE, readMs: 4000, checkMs: 6000 };
