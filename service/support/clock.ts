/** The time of every age and every expiry. It goes on while the computer sleeps, and is never set back. */
export interface Instant {
  /** For measuring. */
  ms: number;
  /** For showing, as `Date.now()` gives it. */
  date: number;
}

export type Clock = () => Instant;

export interface TimeSource {
  wall(): number;
  /** May stand still during sleep. */
  monotonic(): number;
}

const SYSTEM_TIME: TimeSource = { wall: () => Date.now(), monotonic: () => performance.now() };

/** Less than this between the two clocks is rounding or a correction of the time. */
const JUMP_MS = 1000;

/** A clock that was set forward cannot be told from a sleep, and makes cards older in the same way. */
export function steadyClock(source: TimeSource = SYSTEM_TIME): Clock {
  let skew = source.wall() - source.monotonic();
  let slept = 0;
  return () => {
    const [date, monotonic] = [source.wall(), source.monotonic()];
    const jump = date - monotonic - skew;
    if (jump > JUMP_MS) slept += jump;
    skew += jump;
    return { ms: monotonic + slept, date };
  };
}
