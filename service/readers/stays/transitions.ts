/** Is this still the same card? The whole answer, as a table. docs/architecture.md draws it. */

export type SlotState =
  /** Nobody is watching, and no card is known to be in the slot. Each slot begins here. */
  | 'unknown'
  | 'empty'
  /** The stay's card is in the slot. */
  | 'occupied'
  /** The slot has just become empty. The stay is over, unless a gap follows at once. */
  | 'just-left'
  /** Nobody is watching, and the stay's card was in the slot. */
  | 'hidden'
  /** The slot looks empty just after a gap, which proves nothing. */
  | 'blinking'
  /** A card is in the slot, and only a read can tell whether it is the stay's. */
  | 'unverified';

export type SlotEvent =
  /** The watch is broken: a sleep, an unplugged reader, a fault, or a device that has gone silent. */
  | 'gap'
  | 'empty'
  /** `empty`, within the blink time after a gap. */
  | 'blink'
  /** The slot has been empty for the blink time, under an unbroken watch. */
  | 'timeout'
  | 'card'
  /** The device shows that a card was taken out and one put in. */
  | 'swap'
  /** The card may have been swapped. `swap` counts as this within the blink time after a gap. */
  | 'doubt'
  /** The device shows that this is not the card that was there before, as by its serial number. */
  | 'different-card'
  | 'read-same'
  | 'read-different'
  /** The stay's card has been read in another slot, whose reader used to have this one's id. */
  | 'moved';

export type Effect =
  /** A new stay begins, for a card that is known to be another one. */
  | 'begin'
  /** A new stay begins. If a gap follows within the blink time, it may be merged with the one before. */
  | 'begin-for-now'
  | 'end';

type Transition = readonly [to: SlotState, effect?: Effect];

/** An event that a state does not list changes nothing. */
export const TRANSITIONS: Readonly<Record<SlotState, Partial<Record<SlotEvent, Transition>>>> = {
  unknown: {
    empty: ['empty'],
    blink: ['empty'],
    card: ['occupied', 'begin'],
    swap: ['occupied', 'begin'],
    doubt: ['occupied', 'begin'],
    'different-card': ['occupied', 'begin'],
  },
  empty: {
    gap: ['unknown'],
    card: ['occupied', 'begin'],
    swap: ['occupied', 'begin'],
    doubt: ['occupied', 'begin'],
    'different-card': ['occupied', 'begin'],
  },
  occupied: {
    gap: ['hidden'],
    empty: ['just-left'],
    blink: ['blinking'],
    swap: ['occupied', 'begin-for-now'],
    doubt: ['unverified'],
    'different-card': ['occupied', 'begin'],
    'read-different': ['occupied', 'begin'],
  },
  'just-left': {
    gap: ['hidden'],
    timeout: ['empty', 'end'],
    card: ['occupied', 'begin-for-now'],
    swap: ['occupied', 'begin-for-now'],
    doubt: ['occupied', 'begin-for-now'],
    'different-card': ['occupied', 'begin'],
  },
  hidden: {
    blink: ['blinking'],
    card: ['unverified'],
    doubt: ['unverified'],
    'different-card': ['occupied', 'begin'],
    moved: ['unknown', 'end'],
  },
  blinking: {
    gap: ['hidden'],
    timeout: ['empty', 'end'],
    card: ['unverified'],
    swap: ['unverified'],
    doubt: ['unverified'],
    'different-card': ['occupied', 'begin'],
    moved: ['empty', 'end'],
  },
  unverified: {
    gap: ['hidden'],
    empty: ['just-left'],
    blink: ['blinking'],
    swap: ['occupied', 'begin-for-now'],
    'different-card': ['occupied', 'begin'],
    'read-same': ['occupied'],
    'read-different': ['occupied', 'begin'],
    moved: ['occupied', 'begin'],
  },
};
