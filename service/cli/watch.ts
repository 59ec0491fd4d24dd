/** Writes a file for each new stay of a card, and for each record of a mobile terminal. */
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { ReadCard, RenderedCard } from '../../clients/typescript/index.js';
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
import { bodyToPrint, languageFlag, printProblem, printVerdict, tell } from './output.js';

const DEFAULT_MAX_AGE_SECONDS = 60;
const LONGEST_WAIT_SECONDS = 25;
const RETRY_MS = 250;
const SWEEP_MS = 250;
/** Each erasure that fails costs a second file, so a terminal that never erases must not fill the folder. */
const MOST_DOUBTFUL_ERASURES = 3;

/** Asking again would not change these. */
const isFatal = ({ reason, eraseRefused = false }: Problem): boolean =>
  ['unauthorized', 'forbidden', 'request-invalid', 'route-unknown'].includes(reason) || eraseRefused;
/** These are the reader's or the Konnektor's, so the same card may yet be read. */
const isTransient = ({ reason, status }: Problem): boolean => status >= 500 || reason === 'reader-busy';
const NOTHING_NEW = ['no-card', 'card-forgotten'];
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

/** A card that the service has handed over, and will not give again. It is kept here until its file is written. */
interface Unsaved extends RenderedCard {
  receivedAt: number;
  card?: ReadCard;
}

class Watch {
  /** Each watch is a recipient of its own, so that it takes no card from another program with the same token. */
  readonly #consumer = `watch ${randomUUID()}`;
  /** The id of the last card that was saved, by reader. */
  readonly #lastSaved = new Map<string | undefined, string>();
  /** A request has ended without the service's answer, which may have held a card. */
  #mayHaveMissed = false;
  /** The last card that cannot be had: the format cannot hold it, or its online check has failed. */
  #after?: string;
  #unsaved?: Unsaved;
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
      // A card that was in before this process began may have been written by an earlier one.
      const runningSeconds = performance.now() / 1000;
      try {
        this.#unsaved = await this.#receive(Math.min(runningSeconds, this.maxAgeSeconds));
        await this.#save(this.#unsaved);
        this.#lastSaved.set(this.#unsaved.card?.readerId, this.#unsaved.cardId);
        this.#unsaved = this.#lastTold = undefined;
      } catch (error) {
        const problem = this.#problemOf(error);
        if (isFatal(problem) || this.#doubtfulErasures >= MOST_DOUBTFUL_ERASURES) return problem;
        const wasInBefore = problem.reason === 'card-forgotten' && runningSeconds < this.maxAgeSeconds;
        if (['no-card', 'card-already-read'].includes(problem.reason) || wasInBefore)
          this.#lastTold = undefined;
        else await this.#sitOut(problem);
      }
    }
  }

  /** The next card, or the unsaved one again for as long as that stays in and is not too old. */
  async #receive(maxAgeSeconds: number): Promise<Unsaved> {
    const unsaved = this.#unsaved;
    // The age limit is fixed for a request, and grows from one to the next. So the first waits are short.
    const waitSeconds =
      unsaved || this.#mayHaveMissed
        ? 0
        : Math.min(Math.max(maxAgeSeconds, RETRY_MS / 1000), LONGEST_WAIT_SECONDS);
    const { format, parameters } = formatFlags(this.flags);
    const request = {
      ...readFlags(this.flags),
      next: true,
      consumer: this.#consumer,
      after: this.#after,
      maxAgeSeconds,
      waitSeconds,
      parameters,
    };
    try {
      const card = await this.connect(waitSeconds).readAs(format, request);
      this.#after = undefined;
      this.#mayHaveMissed = false;
      return { ...card, receivedAt: performance.now() };
    } catch (error) {
      const problem = refusalOf(error);
      if (!problem) this.#mayHaveMissed = true;
      else if (problem.reason === 'card-already-read') {
        if (unsaved && this.#isStillWanted(unsaved, problem)) return unsaved;
        if (this.#mayHaveMissed) return this.#fetchMissed(problem, maxAgeSeconds);
      } else if (NOTHING_NEW.includes(problem.reason)) this.#mayHaveMissed = false;
      if (problem?.timedOut && !isTransient(problem)) this.#unsaved = undefined;
      if (problem && this.#spoilsCard(problem)) this.#after = problem.cardId;
      throw error;
    }
  }

  #isStillWanted({ cardId, card, receivedAt }: Unsaved, present: Problem): boolean {
    // A mobile record has no age, and can be erased only under its present id.
    if (!card || card.mobile) return present.cardId === cardId;
    return present.readerId === card.readerId && performance.now() - receivedAt < this.maxAgeSeconds * 1000;
  }

  /** The service counts a card as had even if its answer was lost on the way here, so this asks without `next`. */
  async #fetchMissed({ readerId }: Problem, maxAgeSeconds: number): Promise<Unsaved> {
    const { format, parameters } = formatFlags(this.flags);
    const after = this.#after ?? this.#lastSaved.get(readerId);
    try {
      const card = await this.connect().readAs(format, {
        readerId,
        after,
        maxAgeSeconds,
        waitSeconds: 0,
        parameters,
      });
      this.#mayHaveMissed = false;
      return { ...card, receivedAt: performance.now() };
    } catch (error) {
      const problem = refusalOf(error);
      if (problem && !isTransient(problem)) this.#mayHaveMissed = false;
      throw error;
    }
  }

  /** Asking for this card again would only fail again, or would repeat an online check that may have written to it. */
  #spoilsCard(problem: Problem): boolean {
    if (!problem.cardId || problem.timedOut) return false;
    return this.flags['online-check'] === true || !isTransient(problem);
  }

  async #save(unsaved: Unsaved): Promise<void> {
    const { mobile } = (unsaved.card ??= await this.connect().card(unsaved.cardId));
    if (mobile) await this.#record(unsaved, mobile.fingerprint);
    else this.#write(unsaved, false);
  }

  #write({ cardId, bytes, contentType, ...verdict }: RenderedCard, isRecord: boolean): string {
    const file = this.folder.write(cardId, bodyToPrint(bytes, contentType), isRecord);
    process.stdout.write(`${file}\n`);
    printVerdict(this.flags, verdict, `${file}: `);
    return file;
  }

  async #record(card: RenderedCard, fingerprint: string): Promise<void> {
    const id = card.cardId;
    const last = this.#unerased;
    const isSame = last?.id === id || (last?.fingerprint === fingerprint && !this.#mayBeErased(last));
    const record = isSame
      ? { ...last, id }
      : { id, fingerprint, file: this.folder.find(id) ?? this.#write(card, true), unconfirmed: false };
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
