import * as Type from 'typebox';
import { FLAT_MEDIA_TYPES, renderFlat } from '../../core/formats/flat.js';
import { Poll } from '../../core/model/poll.js';
import { oneOf, optionalFlag, optionalText } from '../../core/model/schema.js';
import { type Fault, hasReason, toProblem } from '../../core/problems/fault.js';
import type { PollAnswer } from '../../readers/handover/poll.js';
import { namedReader } from '../../readers/handover/scope.js';
import { CHOICE_FIELDS, recipientOf, scopeOf } from '../choice-fields.js';
import { LIMITS } from '../limits.js';
import { cardHeaders, presentCard } from '../present.js';
import { type Answer, asJson, type Call, route } from '../route.js';

const PollQuery = Type.Object({
  after: optionalText('The cursor of the last answer. With it, the poll waits for a change'),
  wait: Type.Optional(
    Type.Number({
      minimum: 0,
      description: `Seconds to wait; ${LIMITS.pollWaitSeconds} by default and at most`,
    }),
  ),
  reader: optionalText('Ask this reader only. Needed for a mobile terminal'),
  ...CHOICE_FIELDS,
  read: optionalFlag('true has a waiting card read'),
  format: Type.Optional(oneOf(['json', 'text', 'xml'], 'json by default')),
  charset: Type.Optional(oneOf(['utf-8', 'windows-1252'], 'utf-8 by default')),
});

type PollCall = Call<Type.Static<typeof PollQuery>, unknown>;

async function render(
  { state, cursor, gap, card, fault }: PollAnswer,
  { query, language }: PollCall,
): Promise<Answer> {
  const poll: Poll = {
    state,
    cursor,
    ...(gap && { gap }),
    ...(card && { card: presentCard(card, language) }),
    ...(fault && { problem: toProblem(fault, language) }),
  };
  const rendered = await renderFlat('poll', poll, query.format ?? 'json', query.charset ?? 'utf-8');
  return { ...rendered, headers: card && cardHeaders(card) };
}

/** A poll that may wait, start a read or be remembered. */
async function answerInTurn(call: PollCall): Promise<Answer> {
  const { reader: readerId, wait = Infinity, after, maxAgeSeconds, read } = call.query;
  const request = {
    ...scopeOf(call.caller, readerId),
    maxAgeSeconds,
    onlyLooks: !read,
    recipient: recipientOf(call.query, call.caller),
  };
  const poll = (seconds: number, signal: AbortSignal, fault?: Fault): Promise<Answer> =>
    call.services.handOver.poll(request, after, { seconds, signal }, (answer) =>
      render(answer.card ? answer : { fault, ...answer }, call),
    );
  try {
    return await call.wait((signal) => poll(Math.min(wait, LIMITS.pollWaitSeconds), signal));
  } catch (error) {
    if (!hasReason(error, 'too-many-requests', 'service-unavailable')) throw error;
    // Old HTTP libraries throw on anything but 200, so a poll that may not wait is answered at once instead.
    return poll(0, new AbortController().signal, error.fault);
  }
}

export const POLL = route({
  method: 'GET',
  path: '/v1/poll',
  operationId: 'poll',
  summary: 'The state of the readers, for clients that can only ask',
  description: 'An authorised, well-formed poll always gets 200. Unknown parameters are ignored.',
  access: 'token',
  query: PollQuery,
  answer: {
    description: 'The state, with the card or the problem',
    cardHeaders: true,
    content: {
      ...asJson(Poll),
      [FLAT_MEDIA_TYPES.text]: Type.Unknown(),
      [FLAT_MEDIA_TYPES.xml]: Type.Unknown(),
    },
  },
  handle(call) {
    const { after, reader: readerId, read, maxAgeSeconds, next, consumer } = call.query;
    const { hub, handOver } = call.services;
    const scope = scopeOf(call.caller, readerId);
    const isMobile = namedReader(hub, scope)?.view.kind === 'mobile';
    if (after || read || next || consumer || isMobile) return answerInTurn(call);
    return render(handOver.pollNow({ ...scope, maxAgeSeconds }), call);
  },
});
