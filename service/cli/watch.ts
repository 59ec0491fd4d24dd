/** Writes a file for each new stay of a card, and for each record of a mobile terminal. */
import { existsSync } from 'node:fs';
import path from 'node:path';
import { problemOf, refusalOf } from '../app/local-service.js';
import type { Flags } from '../config/load.js';
import { FORMATS } from '../core/formats/table.js';
import type { Text } from '../core/model/options.js';
import type { Problem } from '../core/model/problem.js';
import { SetupError } from '../support/setup-error.js';
import { pause } from '../support/time.js';
import { fileRules } from './card-file.js';
import { type Connect, connectTo, maxAgeFlag, readFlags } from './card-flags.js';
import { EXIT, type Run } from './command.js';
import { checkedFlag, formatFlags } from './format-flags.js';
import { OutFolder } from './out-folder.js';
import { bodyToPrint, languageFlag, printProblem, printWarnings, tell } from './output.js';

const DEFAULT_MAX_AGE_SECONDS = 60;
const LONGEST_WAIT_SECONDS = 25;
const RETRY_MS = 250;
const SWEEP_MS = 250;
/** Each erasure that fails costs a second file, so a terminal that never erases must not fill the folder. */
const MOST_DOUBTFUL_ERASURES = 3;

/** Asking again would not change these. An erasure without a step was refused before it began. */
const isFatal = ({ reason, step }: Problem): boolean =>
  ['unauthorized', 'forbidden', 'request-invalid', 'route-unknown'].includes(reason) ||
  (reason === 'erase-failed' && !step);
/** These are the reader's or the Konnektor's, so the same card may yet be read. */
const isPassing = ({ reason, status }: Problem): boolean => status >= 500 || reason === 'reader-busy';
/** With these, an acknowledgement has erased nothing. */
const NOTHING_ERASED = ['card-removed', 'card-unknown', 'terminal-locked', 'too-many-requests'];

/** The last mobile record that was written, until its erasure is confirmed. */
interface Unerased {
  id: string;
  fingerprint: string;
  file: string;
  /** An acknowledgement was sent, and nobody knows what came of it. */
  unconfirmed: boolean;
}

class Watch {
  #after?: string;
  /**
   * `after` excludes only one stay. Those that were written before it, also by an earlier run, began before this
   * moment, and are excluded by their age. In the time of `performance.now()`, which begins with this process.
   */
  #notBefore = 0;
  #lastWrittenAt = 0;
  #unerased?: Unerased;
  #doubtfulErasures = 0;
  #lastTold?: string;

  constructor(
    private readonly connect: Connect,
    private readonly folder: OutFolder,
    private readonly flags: Flags,
    private readonly maxAgeSeconds: number,
  ) {}

  /** Ends only with a problem that has no way out. */
  async run(): Promise<Problem> {
    for (;;) {
      const sinceSeconds = (performance.now() - this.#notBefore) / 1000;
      try {
        await this.#next(Math.min(sinceSeconds, this.maxAgeSeconds));
        this.#lastTold = undefined;
      } catch (error) {
        const problem = this.#problemOf(error);
        if (isFatal(problem) || this.#doubtfulErasures >= MOST_DOUBTFUL_ERASURES) return problem;
        const passedOver = problem.reason === 'card-forgotten' && sinceSeconds < this.maxAgeSeconds;
        if (problem.reason === 'no-card' || passedOver) this.#lastTold = undefined;
        else await this.#sitOut(problem);
      }
    }
  }

  async #next(maxAgeSeconds: number): Promise<void> {
    // The age is fixed for a request. While it is small, a card may outgrow it during its read, so the wait is short.
    const waitSeconds = Math.min(Math.max(maxAgeSeconds, RETRY_MS / 1000), LONGEST_WAIT_SECONDS);
    const request = { ...readFlags(this.flags), after: this.#after, maxAgeSeconds, waitSeconds };
    const { id, mobile } = await this.#orPassOver(this.connect(waitSeconds).read(request));
    const answeredAt = performance.now();
    if (mobile) await this.#record(id, mobile.fingerprint);
    else await this.#write(id, false);
    this.#moveOn(id);
    this.#lastWrittenAt = answeredAt;
  }

  async #write(id: string, isRecord: boolean): Promise<string> {
    const { format, parameters } = formatFlags(this.flags);
    const { bytes, contentType, warnings } = await this.#orPassOver(
      this.connect().render(id, format, parameters),
    );
    const file = this.folder.write(id, bodyToPrint(bytes, contentType), isRecord);
    process.stdout.write(`${file}\n`);
    printWarnings(this.flags, warnings, `${file}: `);
    return file;
  }

  async #record(id: string, fingerprint: string): Promise<void> {
    const last = this.#unerased;
    const isSame = last?.id === id || (last?.fingerprint === fingerprint && !this.#mayBeErased(last));
    const record = isSame
      ? { ...last, id }
      : { id, fingerprint, file: this.folder.find(id) ?? (await this.#write(id, true)), unconfirmed: false };
    this.#unerased = record;
    if (!this.flags.acknowledge) return;
    try {
      await this.connect().acknowledge(id);
    } catch (error) {
      const { reason } = this.#problemOf(error);
      if (!NOTHING_ERASED.includes(reason)) record.unconfirmed = true;
      if (reason === 'erase-failed') this.#doubtfulErasures++;
      throw error;
    }
    this.#unerased = undefined;
    this.#doubtfulErasures = 0;
  }

  /**
   * If so, an equal record may be its twin, the same card stored twice on one day, and needs a file of its own.
   * Without --acknowledge, it is the program that collects the file that erases.
   */
  #mayBeErased({ file, unconfirmed }: Unerased): boolean {
    return this.flags.acknowledge ? unconfirmed : !existsSync(file);
  }

  #moveOn(id: string): void {
    this.#after = id;
    this.#notBefore = this.#lastWrittenAt;
  }

  /** A card with a problem is told of once. A mobile record with one is never acknowledged, and holds up the rest. */
  async #orPassOver<T>(answer: Promise<T>): Promise<T> {
    try {
      return await answer;
    } catch (error) {
      const problem = refusalOf(error);
      if (problem?.cardId && !isPassing(problem)) this.#moveOn(problem.cardId);
      throw error;
    }
  }

  #problemOf(error: unknown): Problem {
    return problemOf(error, languageFlag(this.flags));
  }

  async #sitOut({ reason, detail, remedy, cardId }: Problem): Promise<void> {
    const subject = `${reason}${cardId ? ` (${cardId})` : ''}`;
    if (subject !== this.#lastTold) tell(`${subject}: ${detail} ${remedy}`);
    this.#lastTold = subject;
    await pause(RETRY_MS);
  }
}

/** GDT names a file by its receiver, its sender and a counter. */
function patternOf(flags: Flags): string {
  const { format, parameters } = formatFlags(flags);
  const { receiver, sender } = parameters;
  const usual =
    format === 'gdt' && receiver && sender
      ? `${receiver}${sender}.{n}`
      : `{time}-{id}.${FORMATS[format].extension}`;
  return (checkedFlag(flags, 'name', { type: 'string' }) as string | undefined) ?? usual;
}

export const watch: Run = async ({ flags, loadConfig }) => {
  const out = checkedFlag(flags, 'out', { type: 'string' }) as string | undefined;
  if (out === undefined) throw new SetupError('watch needs --out DIR; see "egk-gateway watch --help"');
  if (flags.acknowledge && flags.reader === undefined) {
    throw new SetupError('--acknowledge needs --reader, which names the mobile terminal');
  }
  const maxAgeSeconds = maxAgeFlag(flags) ?? DEFAULT_MAX_AGE_SECONDS;
  if (maxAgeSeconds < 1) throw new SetupError('--max-age must be at least 1');
  const connect = connectTo(await loadConfig(), flags);
  const place = path.resolve(out);
  const folder = new OutFolder(place, patternOf(flags), fileRules(flags));
  const say = (text: Text): void => tell(text[languageFlag(flags)]);

  // Files are written synchronously, so a handler never finds one half done.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGBREAK'] as const)
    process.on(signal, () => process.exit(EXIT.done));
  const sweep = (): void => {
    for (const file of folder.removeOverdue()) {
      say({
        de: `${file} wurde nicht abgeholt und ist gelöscht.`,
        en: `${file} was not collected, and is removed.`,
      });
    }
  };
  sweep();
  setInterval(sweep, SWEEP_MS).unref();
  say({
    de: `Jede Karte, die ab jetzt gesteckt wird, kommt nach ${place}.`,
    en: `Each card that is inserted from now on goes to ${place}.`,
  });
  return printProblem(await new Watch(connect, folder, flags, maxAgeSeconds).run());
};
