import type { Card } from '../../core/model/card.js';
import type { CardImage } from '../../core/model/image.js';
import type { Reader } from '../../core/model/reader.js';
import type { Fault } from '../../core/problems/fault.js';
import type { Deliveries } from '../stays/deliveries.js';
import type { CardFingerprint, Stay } from '../stays/stay.js';

export interface Success {
  state: 'ready';
  card: Card;
  image: CardImage;
}

export interface Failure {
  state: 'failed';
  fault: Fault;
  /** The bytes arrived and failed the checks. They are never shown, except for a mobile record's rescue. */
  image?: CardImage;
  /** Another program had the card for a moment, so a request waits instead of failing. */
  reserved?: true;
}

export type Outcome = Success | Failure;

/** One read of a card or a mobile record, under one id. It gets one outcome and keeps it. A stay may have several. */
export interface CardRead {
  readonly id: string;
  /** Counts the reads of this run from 1. */
  readonly serial: number;
  readonly readerId: string;
  readonly kind: Reader['kind'];
  /** A mobile record has none: it is offered until it is acknowledged. */
  readonly stay?: Stay;
  /** Who remembers the deliveries: the stay, or for a mobile record the read itself. */
  readonly owner: { deliveries: Deliveries };
  /** Absent while the card is being read. */
  outcome?: Outcome;
  fingerprint?: CardFingerprint;
  /** How long the read took. */
  seconds?: number;
  /** When it was withdrawn. `serial` counts the departures of this run from 1. */
  departure?: { serial: number; atMs: number };
  /** Of a mobile record: the acknowledgement that is under way or was confirmed. */
  erasure?: Promise<void>;
}

/** A Reader whose problem is not yet put into a language. */
export type ReaderView = Omit<Reader, 'problem'> & { fault?: Fault };

export type ReaderEvent =
  | { type: 'reader.attached' | 'reader.changed' | 'reader.detached'; reader: ReaderView }
  | {
      type: 'card.inserted' | 'card.read' | 'card.failed' | 'card.removed';
      reader: ReaderView;
      read: CardRead;
    };

export function faultIn(read: Pick<CardRead, 'outcome'> | undefined): Fault | undefined {
  return read?.outcome?.state === 'failed' ? read.outcome.fault : undefined;
}

/** The read gave bad bytes, and its stay has had others. They may be the next card's, so their problem is told. */
export function contradictsStay({ stay, fingerprint }: Pick<CardRead, 'stay' | 'fingerprint'>): boolean {
  return !!stay && fingerprint?.good === false && fingerprint.digest !== stay.fingerprint?.digest;
}

/** What an earlier read gives when it is asked for now. A check that has since found its card blocked or invalid outranks it. */
export function withLaterVerdict(outcome: Outcome, { stay }: CardRead): Outcome {
  const check = stay?.onlineCheck;
  if (outcome.state === 'failed' || !check) return outcome;
  const { id, readerId, readAt, simulated, valid } = outcome.card;
  if (check.state === 'blocked') return { state: 'failed', fault: { ...check.fault, cardId: id, readerId } };
  if (check.card.valid || !valid) return outcome;
  return { state: 'ready', image: check.image, card: { id, readerId, readAt, simulated, ...check.card } };
}
