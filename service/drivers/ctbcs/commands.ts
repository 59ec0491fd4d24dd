/** The commands of the CardTerminal Basic Command Set (KBV Merkblatt KVK 3, eGK guide 5.1), and what their answers mean. */
import { encodeCommand, SW, WILDCARD_SHORT, type Response } from '../../core/iso7816/apdu.js';

export const CT_CLASS = 0x20;
export const CT_INS = { resetCt: 0x11, requestIcc: 0x12, getStatus: 0x13, ejectIcc: 0x15 } as const;

export const CT_SW = {
  stationary: 0x9000,
  mobile: 0x9500,
  memoryCard: 0x9000,
  processorCard: 0x9001,
  cardTaken: 0x9001,
  /** REQUEST ICC: no card came. EJECT ICC: the card stayed. */
  timeOver: 0x6200,
  alreadyActive: 0x6201,
  resetFailed: 0x6400,
  noCard: 0x64a1,
  cardInactive: 0x64a2,
  noContact: 0x6f00,
} as const;

/** The first row that fits the status word counts. An x stands for any digit. */
type Meanings<T> = readonly (readonly [statusWords: string, meaning: T])[];

function reader<T>(meanings: Meanings<T>): (status: number) => T | undefined {
  const rows = meanings.map(
    ([words, meaning]) => [new RegExp(words.replaceAll(' ', '|').replaceAll('x', '.')), meaning] as const,
  );
  return (status) => rows.find(([pattern]) => pattern.test(status.toString(16).toUpperCase()))?.[1];
}

export const meaningOfReset = reader([
  // eGK guide 3.1 has 9500, and KBV's Anforderungskatalog KVDT, P2-140, has 9501 for current terminals.
  ['95xx', 'mobile'],
  // A terminal may add what it has found in its slot.
  ['90xx 62xx 64A1', 'stationary'],
  // Only a mobile terminal has a lock.
  ['6900 6982 6985', 'locked'],
] as const);

export const meaningOfRequest = reader([
  ['9000', 'memory'],
  ['9001', 'processor'],
  ['90xx 6201', 'unknown'],
  ['6200 64A1', 'empty'],
  // Somebody pressed the terminal's cancel key, or is using it.
  ['6401 6941 62xx', 'busy'],
  ['64xx 6Fxx', 'mute'],
  ['6900 6982 6985', 'refused'],
] as const);

export const meaningOfEject = reader([
  ['6200', 'stayed'],
  ['9001', 'taken'],
  ['64A1', 'empty'],
] as const);

/** What GET STATUS can be asked for. */
export const STATUS_TAG = { manufacturer: 0x46, slots: 0x80 } as const;

/** What GET STATUS usually says of a slot. Terminals set further bits, as in 01, 0D and 15. */
export const SLOT_STATUS = { empty: 0x00, inactive: 0x03, active: 0x05 } as const;
const SLOT_BIT = { card: 0x01, power: 0x04, unknown: 0x80 } as const;

export type SlotStatus = keyof typeof SLOT_STATUS | 'unknown';

const MOST_SLOTS = 14;

/** The only waiting time that first-generation and mobile terminals must take. */
const ONE_SECOND = Uint8Array.of(1);

/** Unit 0 is the whole terminal; any other is the card in that slot. */
export function resetCt(unit = 0): Uint8Array {
  return encodeCommand({ cla: CT_CLASS, ins: CT_INS.resetCt, p1: unit, p2: 0, ne: WILDCARD_SHORT });
}

/** REQUEST ICC or EJECT ICC, which wait a second for the card unless the terminal has no timer. */
export function slotCommand(name: 'requestIcc' | 'ejectIcc', slot: number, timer: boolean): Uint8Array {
  const body = timer ? { data: ONE_SECOND } : { ne: WILDCARD_SHORT };
  return encodeCommand({ cla: CT_CLASS, ins: CT_INS[name], p1: slot, p2: 0, ...body });
}

export function getStatus(tag: number): Uint8Array {
  return encodeCommand({ cla: CT_CLASS, ins: CT_INS.getStatus, p1: 0, p2: tag, ne: WILDCARD_SHORT });
}

function slotStatus(byte: number): SlotStatus {
  if (byte & SLOT_BIT.card) return byte & SLOT_BIT.power ? 'active' : 'inactive';
  return byte & SLOT_BIT.unknown ? 'unknown' : 'empty';
}

/** One byte for each slot, with or without the wrapper `80 len`. Undefined for any other answer. */
export function parseSlotStatus({ data, status }: Response): SlotStatus[] | undefined {
  if (status >> 8 !== SW.ok >> 8 && status !== SW.endOfFile) return undefined;
  const [tag, length = 0] = data;
  const isWrapped = tag === STATUS_TAG.slots && length <= data.length - 2;
  const slots = isWrapped ? data.subarray(2, 2 + length) : data;
  return slots.length >= 1 && slots.length <= MOST_SLOTS ? Array.from(slots, slotStatus) : undefined;
}
