/**
 * The stays whose card nobody has read since a gap. A reader that is replugged may come back under another id, even
 * under that of its neighbour, so such a card may turn up in any slot without having moved.
 */
import type { CardFingerprint, Stay } from './stay.js';

const MOST_DISPLACED = 32;

interface Trail {
  readerId: string;
  /** Once another card has taken its slot: the slots that have been seen since then, without this card. */
  ruledOut?: Set<string>;
}

export class MissingStays {
  readonly #trails = new Map<Stay, Trail>();

  add(stay: Stay, readerId: string): void {
    this.#trails.set(stay, { readerId });
  }

  delete(stay: Stay): void {
    this.#trails.delete(stay);
  }

  /** Another card was found in its slot. */
  displace(stay: Stay): void {
    const trail = this.#trails.get(stay);
    if (trail) trail.ruledOut = new Set();
    const displaced = [...this.#trails].filter(([, { ruledOut }]) => ruledOut);
    for (const [oldest] of displaced.slice(0, -MOST_DISPLACED)) this.delete(oldest);
  }

  /** The slot is empty, or its card is known. */
  ruleOut(readerId: string): void {
    for (const { ruledOut } of this.#trails.values()) ruledOut?.add(readerId);
  }

  /** Takes the stay of another slot off the list, if this is its card. */
  claim(readerId: string, { digest }: CardFingerprint): { stay: Stay; readerId: string } | undefined {
    const found = [...this.#trails].findLast(
      ([stay, trail]) =>
        trail.readerId !== readerId && !trail.ruledOut?.has(readerId) && stay.fingerprint?.digest === digest,
    );
    if (!found) return undefined;
    this.delete(found[0]);
    return { stay: found[0], readerId: found[1].readerId };
  }
}
