/**
 * When each application last used its token. The dates have a file of their own, so that a mere use never rewrites a
 * file that grants rights, which an administrator may just have restored or deleted.
 */
import path from 'node:path';
import type { Clock } from '../../support/clock.js';
import { SetupError } from '../../support/setup-error.js';
import { readStateJson, stateJson, writeStateFile } from '../../support/state-files.js';

const MINUTE_MS = 60_000;
/** A polling client uses its token every second, which must not keep the disk busy. */
const SAVE_MS = 60 * MINUTE_MS;

/** The dates are not worth refusing a start for, so a damaged file counts as empty. */
function load(file: string): Map<string, number> {
  try {
    const { lastUsedAt = {} } = readStateJson(file, new SetupError(`${file} is damaged`)) ?? {};
    const dates = Object.entries(lastUsedAt ?? {}).map(([id, at]) => [id, Date.parse(String(at))] as const);
    return new Map(dates.filter(([, date]) => !Number.isNaN(date)));
  } catch {
    return new Map();
  }
}

export class LastUses {
  readonly #file: string;
  /** By the id of the pairing or program. */
  readonly #dates: Map<string, number>;
  #savedMs: number;
  #hasChanged = false;

  constructor(
    stateDir: string,
    private readonly now: Clock,
    private readonly validIds: () => string[],
  ) {
    this.#file = path.join(stateDir, 'last-used.json');
    this.#dates = load(this.#file);
    this.#savedMs = now().ms;
  }

  /** ISO 8601, to the minute. */
  of(id: string): string | undefined {
    const date = this.#dates.get(id);
    return date === undefined ? undefined : new Date(date - (date % MINUTE_MS)).toISOString();
  }

  note(id: string): void {
    const { ms, date } = this.now();
    this.#dates.set(id, date);
    this.#hasChanged = true;
    if (ms - this.#savedMs >= SAVE_MS) this.save();
  }

  save(): void {
    if (!this.#hasChanged) return;
    this.#savedMs = this.now().ms;
    const lastUsedAt = Object.fromEntries(this.validIds().map((id) => [id, this.of(id)]));
    try {
      writeStateFile(this.#file, stateJson({ lastUsedAt }));
      this.#hasChanged = false;
    } catch {
      // A full disk must not refuse a request. The next save tries again.
    }
  }
}
