/** What a socket is told, apart from `seq` and `at`. */
import type { GatewayEvent } from '../core/model/event.js';
import type { Language } from '../core/model/options.js';
import { toProblem } from '../core/problems/fault.js';
import { isAsked, readersIn, type Scope } from '../readers/handover/scope.js';
import type { Hub } from '../readers/hub.js';
import type { ReaderEvent } from '../readers/slots/card-read.js';
import { presentCard, presentReader } from './present.js';

export type Message = GatewayEvent extends infer Event
  ? Event extends unknown
    ? Omit<Event, 'seq' | 'at'>
    : never
  : never;

export interface Audience extends Scope {
  language: Language;
}

export function snapshot(hub: Hub, { language, ...scope }: Audience): Message {
  const readers = readersIn(hub, scope);
  const cards = readers.flatMap(({ view, read }) =>
    isAsked(view, scope) && read?.outcome?.state === 'ready' ? presentCard(read.outcome.card, language) : [],
  );
  const views = readers.map(({ view }) => presentReader(view, language));
  return { type: 'snapshot', instanceId: hub.instanceId, readers: views, cards };
}

/** For an event about a reader in the audience's scope. */
export function messageFor(event: ReaderEvent, { language, readerId }: Audience): Message | undefined {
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
