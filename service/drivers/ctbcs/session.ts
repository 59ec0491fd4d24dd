import { isCutShort, parseResponse, SW, WILDCARD_SHORT, type Response } from '../../core/iso7816/apdu.js';
import type { Activation, CardChannel } from '../sequences/channel.js';
import { bytesAskedFor, isLongRead, SHORT_PIECE } from '../sequences/habits.js';
import type { Reader } from '../../core/model/reader.js';
import { faultOf, hasReason, ProblemError } from '../../core/problems/fault.js';
import { refusal } from '../../core/problems/status-words.js';
import { hexNumber, uint16At } from '../../support/bytes.js';
import {
  CT_SW,
  getStatus,
  meaningOfEject,
  meaningOfRequest,
  meaningOfReset,
  resetCt,
  slotCommand,
  STATUS_TAG,
} from './commands.js';
import { slotAddress, TERMINAL, type TerminalLink } from './link.js';

export type Work<T> = (card: CardChannel) => Promise<T>;

export type Probed = Activation | 'empty' | 'mute' | 'busy';

const CARD_GONE: readonly number[] = [CT_SW.noCard, CT_SW.cardInactive, CT_SW.noContact];

const CUT_BY_LIBRARY = {
  detail: {
    de: 'Die CT-API-Bibliothek hat eine lange Antwort abgeschnitten.',
    en: 'The CT-API library cut a long answer short.',
  },
  remedy: {
    de: 'Das Terminal ohne die Bibliothek anschließen, mit --serial.',
    en: 'Connect the terminal without the library, by --serial.',
  },
};

/** False for the answer 6201, "already active". */
export function isFresh(activation: Activation): boolean {
  return activation.by === 'terminal' && activation.technology !== 'unknown';
}

/** Whether the terminal itself has said that the slot holds no card. */
export function saysEmpty(error: unknown): boolean {
  return hasReason(error, 'no-card') || faultOf(error).statusWord === hexNumber(CT_SW.noCard, 4);
}

/** The talk with one terminal, from its RESET CT to the first fault of the link. After that it sends nothing. */
export class Session {
  readonly #end = new AbortController();
  #kind: Reader['kind'] | undefined;
  #resetRefused = false;
  #hasTimer = true;
  /** For each slot, the last activation that told the card's type. */
  readonly #typed = new Map<number, Activation>();

  constructor(private readonly link: TerminalLink) {}

  /** Aborts with the problem that ended the session. */
  get ended(): AbortSignal {
    return this.#end.signal;
  }

  /** Ends the session, and gives the problem to throw. */
  end(problem: ProblemError): ProblemError {
    this.#end.abort(problem);
    return problem;
  }

  /** Ends the session because another terminal answers than at its start. */
  exchanged(): ProblemError {
    const detail = { de: 'Das Terminal wurde ausgetauscht.', en: 'The terminal was exchanged for another.' };
    return this.end(new ProblemError('reader-unavailable', { detail }));
  }

  async command(command: Uint8Array): Promise<Response> {
    return parseResponse(await this.#send(TERMINAL, command));
  }

  /** RESET CT, whose answer tells the kind of terminal (eGK guide 3.1). It pushes every card out (KBV Merkblatt 3.1). */
  async reset(): Promise<Reader['kind']> {
    const { status } = await this.command(resetCt());
    const meaning = meaningOfReset(status);
    if (!meaning) throw this.end(refusal('reader-fault', 'RESET CT', status));
    this.#resetRefused = meaning === 'locked';
    const kind = meaning === 'stationary' ? meaning : 'mobile';
    if ((this.#kind ??= kind) !== kind) throw this.exchanged();
    return kind;
  }

  /** REQUEST ICC. Rejects with `no-card`, `card-mute`, `reader-busy` or `terminal-locked` where the terminal says so. */
  async activate(slot: number): Promise<Activation> {
    // KBV Merkblatt 3: a stationary terminal may say 6900 too, and its card must never be erased as a record.
    if (this.#resetRefused) await this.reset();
    if (this.#resetRefused) throw refusal('terminal-locked', 'RESET CT', SW.notAllowed);
    const status = await this.#request(slot);
    const meaning = meaningOfRequest(status);
    if (meaning === 'memory' || meaning === 'processor' || meaning === 'unknown')
      return this.#activated(slot, meaning);
    if (meaning === 'empty') throw new ProblemError('no-card');
    if (this.#kind === 'mobile') {
      if (meaning === 'refused' || meaning === 'busy')
        throw refusal('terminal-locked', 'REQUEST ICC', status);
    } else if (meaning === 'mute') throw refusal('card-mute', 'REQUEST ICC', status);
    else if (meaning === 'busy') throw refusal('reader-busy', 'REQUEST ICC', status);
    // KBV Merkblatt 5: any other error is followed by RESYNCH and RESET CT.
    throw this.end(refusal('reader-fault', 'REQUEST ICC', status));
  }

  /** REQUEST ICC as a look at a stationary terminal. */
  async probe(slot: number): Promise<Probed> {
    try {
      return await this.activate(slot);
    } catch (error) {
      if (hasReason(error, 'no-card')) return 'empty';
      if (hasReason(error, 'card-mute')) return 'mute';
      if (hasReason(error, 'reader-busy')) return 'busy';
      throw error;
    }
  }

  /** RESET CT for one slot, which leaves its card in the contacts. Undefined where the terminal lacks that command. */
  async resetCard(slot: number): Promise<Probed | undefined> {
    const meaning = meaningOfRequest((await this.command(resetCt(slot))).status);
    if (meaning === undefined || meaning === 'refused') return undefined;
    return meaning === 'empty' || meaning === 'mute' || meaning === 'busy'
      ? meaning
      : this.#activated(slot, meaning);
  }

  /** Starts a card afresh as far as the terminal can without pushing it out. */
  async restart(slot: number): Promise<Probed> {
    // A terminal that knows only the Merkblatt's commands resets the card at every REQUEST ICC.
    const found = await this.probe(slot);
    if (typeof found !== 'object' || isFresh(found)) return found;
    return (await this.resetCard(slot)) ?? this.#typed.get(slot) ?? found;
  }

  async eject(slot: number): Promise<ReturnType<typeof meaningOfEject>> {
    return meaningOfEject((await this.command(slotCommand('ejectIcc', slot, this.#hasTimer))).status);
  }

  /** EJECT ICC after an access, whose result no fault here may replace. The fault still ends the session. */
  async release(slot: number): Promise<void> {
    await this.eject(slot).catch(() => undefined);
  }

  /** Lends `work` a channel to the active card, which dies with the work, the card or the session. */
  async lend<T>(
    slot: number,
    activation: Activation,
    work: Work<T>,
    beforeEach?: () => Promise<void>,
  ): Promise<T> {
    let closed: ProblemError | undefined;
    let running: Promise<unknown> = Promise.resolve();
    const exchange = async (command: Uint8Array): Promise<Uint8Array> => {
      if (closed) throw closed;
      this.ended.throwIfAborted();
      await beforeEach?.().catch((error: unknown) => {
        throw (closed = ProblemError.from(faultOf(error)));
      });
      const answer = await this.#send(slotAddress(slot), command);
      // libctapimkt has left the terminal in mid-chain, and every second time its next call never returns.
      if (this.link.cutsAnswers && isCutShort(parseResponse(answer)))
        throw this.end(new ProblemError('reader-fault', CUT_BY_LIBRARY));
      const status = answer.length === 2 ? uint16At(answer, 0) : SW.ok;
      if (!CARD_GONE.includes(status)) return answer;
      // It may be the length that the terminal failed at. Then smaller pieces follow, after a restart.
      // The short wildcard does not count, since it asks for small files.
      const isLong = isLongRead(command) && bytesAskedFor(command) !== WILDCARD_SHORT;
      const mayBeLength = status !== CT_SW.noCard && this.#kind === 'stationary' && isLong;
      throw (closed = refusal(mayBeLength ? 'card-mute' : 'card-removed', 'APDU', status));
    };
    const transmit = (command: Uint8Array): Promise<Uint8Array> => {
      const answer = running.then(() => exchange(command));
      running = answer.catch(() => undefined);
      return answer;
    };
    try {
      return await work({
        activation,
        transmit,
        ...(this.link.cutsAnswers && { longestPiece: SHORT_PIECE }),
      });
    } finally {
      closed ??= new ProblemError('card-removed');
      // Work that was given up may have left a command on the line.
      await running;
    }
  }

  #activated(slot: number, technology: 'memory' | 'processor' | 'unknown'): Activation {
    const activation: Activation = {
      by: 'terminal',
      technology,
      ...(this.link.cutsAnswers && { cutsAnswers: true }),
    };
    if (isFresh(activation)) this.#typed.set(slot, activation);
    return activation;
  }

  async #request(slot: number): Promise<number> {
    const command = slotCommand('requestIcc', slot, this.#hasTimer);
    const { status } = await this.command(command).catch(async (error: unknown) => {
      // A terminal that still answers, be it with a refusal, has an empty slot.
      if (hasReason(error, 'no-card'))
        await (this.#kind === 'mobile' ? this.command(getStatus(STATUS_TAG.manufacturer)) : this.reset());
      throw error;
    });
    // In CT-BCS, 6900 means "timer not supported". Only a mobile terminal means its lock.
    const refusesTimer =
      status === SW.wrongLength || (status === SW.notAllowed && this.#kind === 'stationary');
    if (!refusesTimer || !this.#hasTimer) return status;
    this.#hasTimer = false;
    return this.#request(slot);
  }

  async #send(to: number, command: Uint8Array): Promise<Uint8Array> {
    this.ended.throwIfAborted();
    try {
      const answer = await this.link.send(to, command, this.ended);
      parseResponse(answer);
      return answer;
    } catch (error) {
      throw hasReason(error, 'no-card') ? error : this.end(ProblemError.from(faultOf(error)));
    }
  }
}
