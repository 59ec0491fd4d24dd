/** What a socket is told, apart from `seq` and `at`. */
import type { GatewayEvent } from '../core/model/event.js';
import type { Language } from '../core/model/options.js';
import { toProblem } from '../core/problems/fault.js';
import { isAsked } from '../readers/handover/situation.js';
import type { Hub } from '../readers/hub.js';
import type { ReaderEvent } from '../readers/slots/card-read.js';
import { presentCard, presentReader } from './present.js';

export type Message = GatewayEvent extends infer Event
  ? Event extends unknown
    ? Omit<Event, 'seq' | 'at'>
    : never
  : never;

export interface Audience {
  language: Language;
  readerId?: string;
}

export function snapshot(hub: Hub, { language, readerId }: Audience): Message {
  const readers = hub.readers.filter(({ view }) => readerId === undefined || view.id === readerId);
  const cards = readers.flatMap(({ view, read }) =>
    isAsked(view, readerId) && read?.outcome?.state === 'ready'
      ? presentCard(read.outcome.card, language)
      : [],
  );
  const views = readers.map(({ view }) => presentReader(view, language));
  return { type: 'snapshot', instanceId: hub.instanceId, readers: views, cards };
}

/** Gives undefined for an event that is none of this audience's business. */
export function messageFor(event: ReaderEvent, { language, readerId }: Audience): Message | undefined {
  if (readerId !== undefined && event.reader.id !== readerId) return undefined;
  const reader = presentReader(event.reader, language);
  if (!('read' in event)) return { type: event.type, reader };
  const { id: cardId, kind, outcome } = event.read;
  // Who has not named a mobile terminal learns its state, but is offered none of its records.
  if (kind === 'mobile' && readerId === undefined) return { type: 'reader.changed', reader };
  if (event.type === 'card.inserted' || event.type === 'card.removed')
    return { type: event.type, reader, cardId };
  if (outcome?.state === 'ready')
    return { type: 'card.read', reader, cardId, card: presentCard(outcome.card, language) };
  return outcome && { type: 'card.failed', reader, cardId, problem: toProblem(outcome.fault, language) };
}
