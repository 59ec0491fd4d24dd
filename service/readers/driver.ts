/** What the reader layer needs from a driver: what it sees in a slot, and the image of that card. */
import type { CardImage } from '../core/model/image.js';
import type { Text } from '../core/model/options.js';
import type { Reader, TraceEntry, Transport } from '../core/model/reader.js';
import { type Fault, ProblemError } from '../core/problems/fault.js';
import type { Log } from '../support/log.js';

export interface Driver {
  /** Unique and stable, such as `pcsc` or `serial-ttyusb0`. */
  readonly id: string;
  readonly transport: Transport;
  /** Returns at once. From then on the driver recovers from every fault by itself, with back-off. */
  start(host: DriverHost): void;
  /** The computer has slept, so each slot is to be reported again. A driver that keeps reporting needs none. */
  wake?(): void;
  /** Releases every device, thread and process within a second, whatever state they are in. Never rejects. */
  stop(): Promise<void>;
}

export interface DriverHost {
  readonly log: Log;
  /** The driver works. Call it after attaching and reporting the slots found so far. Repeats are harmless. */
  up(): void;
  /** The driver as a whole does not work. It still reports each of its slots offline. Repeats are harmless. */
  down(fault: Fault): void;
  /** What needs attention although the driver may still work. Each call replaces the list. */
  warn(warnings: readonly DriverWarning[]): void;
  /** Makes a reader of a slot. It is offline until the first report. */
  attach(slot: Slot): SlotLink;
}

export interface DriverWarning {
  code: string;
  message: Text;
  remedy: Text;
}

export interface SlotLink {
  /** Tells what the device has just shown. Repeating `present` confirms the card, and no repeat does anything else. */
  report(observation: Observation): void;
  /** The device cannot show whether the present card was swapped. It stays on offer while it is read and compared. */
  doubt(): void;
  detach(): void;
}

/** What was observed, never what it means: whether this is still the same card is for stays/ to say. */
export type Observation =
  /** The slot cannot be watched, from now until the next report. */
  | { state: 'offline'; fault: Fault }
  /** The device works, but the driver has missed what happened since its last report. A report of the slot follows. */
  | { state: 'gap' }
  /** The device shows no card, but it may not have found one that never moved. `fault` explains that to a person. */
  | { state: 'undetermined'; fault: Fault }
  /** Only where the device itself says so. */
  | { state: 'empty' }
  | { state: 'present' }
  /** The device shows that the card was taken out and one put in, as by a count of insertions. */
  | { state: 'swapped' }
  /** The device shows that the card is not the last one that it held, as by its serial number. */
  | { state: 'different-card' }
  /** A card is there, but it has lost power or stopped answering. It is withdrawn until it has been read again. */
  | { state: 'interrupted' }
  /**
   * The device answers, but only a read can tell what it holds: a mobile terminal, or a terminal that cannot sense a
   * removal. The reader layer then reads at intervals.
   */
  | { state: 'unsensed' };

/** What a request brought for an attempt. It holds for one read, and must not be kept or logged. */
export interface ReadOptions {
  can?: string;
  onlineCheck?: boolean;
}

export interface ReadContext extends ReadOptions {
  signal: AbortSignal;
  /** Notes a command in the trace. One that was answered also confirms the card. */
  note(entry: Omit<TraceEntry, 'readerId'>): void;
}

/** All that arrived of a card or a record. Whatever is thrown instead failed in transport. */
export interface ReadResult {
  image: CardImage;
  /** The device itself calls the record damaged. */
  damage?: Fault;
  contactless?: true;
}

/**
 * The reader layer makes one call on a slot at a time. Each has a deadline, and rejects with a ProblemError or with the
 * reason of its signal.
 */
export interface Slot {
  /** Made with `readerId`, so that it survives replugging and restarts. */
  readonly id: string;
  readonly name: string;
  /** Looked at anew with each report, since a terminal tells its kind only once it answers. */
  readonly kind: Reader['kind'];
  /** The longest that one call on this slot may take. It ends a read that crawls, and tells clients how long to wait. */
  readonly deadlineMs: number;
  /** Something watches for changes all the time. Any other slot's card is withdrawn 3 s after its last confirmation. */
  readonly watched?: boolean;
  /** How much longer the device may take to confirm its card. Meanwhile requests wait, and the card is not withdrawn. */
  readonly slowConfirmationMs?: number;
  /** Others use this slot too, so its card is `waiting` until a request asks for it. */
  readonly onDemand?: boolean;
  /** For how long a card that is newly reported is left to those others. */
  readonly yieldMs?: number;
  readonly checksOnline?: boolean;
  /**
   * Rejects with `no-card` for an empty slot, `terminal-locked` for a locked mobile terminal, and `can-required` or
   * `can-wrong` for a contactless card. All of an image comes from one card. An online check goes on through a gap in
   * the watch, so the slot itself makes sure that its result is of the card that was there at its start.
   */
  read(context: ReadContext): Promise<ReadResult>;
  /**
   * Erases a mobile record if it still has this image and is `stillOffered`, and else rejects with RECORD_GONE.
   * Resolves only if the terminal has confirmed the erasure.
   */
  erase?(image: CardImage, stillOffered: () => boolean, context: ReadContext): Promise<void>;
  /** Powers the card down and, where the device can, pushes it out. Never erases. */
  eject(signal: AbortSignal): Promise<void>;
  /** Resets the card or terminal, so that the next read begins afresh. Never erases. */
  reset(signal: AbortSignal): Promise<void>;
}

/** Another program has the card for a moment. Nothing was sent to the card, so even an online check may be tried again. */
export class CardReserved extends ProblemError {}

export const RECORD_GONE: Fault = {
  reason: 'card-removed',
  detail: {
    de: 'Dieser Datensatz wird unter dieser ID nicht mehr angeboten. Es wurde nichts gelöscht.',
    en: 'This record is no longer offered under this id. Nothing was erased.',
  },
  remedy: {
    de: 'Erneut lesen und mit dem Datensatz fortfahren, der dann angeboten wird.',
    en: 'Read again and go on with the record that is offered then.',
  },
};

/** A reader id that is safe in a URL: `readerId('serial', 'ttyUSB0')` is `serial-ttyusb0`. */
export function readerId(transport: Transport, ...parts: readonly (string | number)[]): string {
  return [transport, ...parts]
    .join('-')
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, '-')
    .replace(/-$/, '');
}

/** A simulated Konnektor keeps the transport of a real one, and shows what it is in its readers' ids. */
export function isSimulated({ id, transport }: Pick<Reader, 'id' | 'transport'>): boolean {
  return transport === 'simulator' || id.startsWith('simulator-');
}
