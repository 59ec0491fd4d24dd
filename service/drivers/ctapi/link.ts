import { encodeResponse, SW, WILDCARD_SHORT } from '../../core/iso7816/apdu.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import { fromHex, toHex } from '../../support/bytes.js';
import { CT_INS } from '../ctbcs/commands.js';
import { TERMINAL, type TerminalLink } from '../ctbcs/link.js';
import { bytesAskedFor } from '../sequences/habits.js';
import { failedCall, REPEATS_COMMANDS, RESULT } from './faults.js';
import { LibraryProcess } from './library-process.js';
import type { Call } from './messages.js';
import { isCtapiMkt, libraryFile, type LibrarySettings } from './settings.js';

/** Starting Node, loading a library and finding a terminal on USB each take their time on an old computer. */
const OPENING_MS = 15_000;

/** A driver stops within a second. */
const STOP_MS = 900;

export class CtapiLink implements TerminalLink {
  #process: LibraryProcess | undefined;
  /** The last call returned, so the process can be trusted with another. */
  #sound = false;
  #initialised = false;

  constructor(
    private readonly settings: LibrarySettings,
    private readonly commandMs: number,
  ) {}

  /** Unless a speed is set, the line behind the library is taken for the slowest: that of KBV Merkblatt 2.1. */
  get baud(): number {
    return this.settings.baud ?? 9600;
  }

  /** libctapimkt stops after ten T=1 blocks, and the last two data bytes then stand in for the status word. */
  get cutsAnswers(): boolean {
    return isCtapiMkt(this.settings.library);
  }

  get cannotErase(): Fault | undefined {
    return isCtapiMkt(this.settings.library) ? REPEATS_COMMANDS : undefined;
  }

  async open(signal: AbortSignal): Promise<void> {
    const { library, ctn, pn, baud, node = process.execPath } = this.settings;
    // After a fault in CT_data, only a new process is sure to forget what the library held. A failed CT_init is just
    // a terminal that is unplugged, and is tried again in the same one.
    if (this.#initialised || !this.#sound) {
      await this.#process?.end();
      signal.throwIfAborted();
      this.#initialised = false;
      this.#process = new LibraryProcess(libraryFile(library), node);
    }
    if (baud !== undefined) {
      const set = await this.#call({ call: 'CT_setbaud', ctn, baud }, OPENING_MS, signal);
      if (set.result !== RESULT.ok) throw failedCall(library, 'CT_setbaud', set.result);
    }
    const { result } = await this.#call({ call: 'CT_init', ctn, pn }, OPENING_MS, signal);
    if (result !== RESULT.ok) throw failedCall(library, 'CT_init', result);
    this.#initialised = true;
  }

  async send(to: number, command: Uint8Array, signal: AbortSignal): Promise<Uint8Array> {
    const { library, ctn } = this.settings;
    const call: Call = { call: 'CT_data', ctn, to, command: toHex(command) };
    const { result, answer = '' } = await this.#call(call, this.commandMs, signal);
    if (result === RESULT.ok) return fromHex(answer);
    // Some libraries say this of an empty slot.
    if (result === RESULT.htsi && to === TERMINAL && command[1] === CT_INS.requestIcc)
      throw new ProblemError('no-card');
    // A library from before the eGK knows no extended lengths, or has no room for the answer.
    if ((result === RESULT.invalid || result === RESULT.memory) && bytesAskedFor(command) > WILDCARD_SHORT)
      return encodeResponse(SW.wrongLength);
    throw failedCall(library, 'CT_data', result);
  }

  async close(): Promise<void> {
    await this.#process?.end(STOP_MS);
  }

  async #call(call: Call, deadlineMs: number, signal: AbortSignal): ReturnType<LibraryProcess['call']> {
    if (!this.#process) throw new ProblemError('reader-unavailable');
    this.#sound = false;
    const reply = await this.#process.call(call, deadlineMs, signal);
    this.#sound = true;
    return reply;
  }
}
