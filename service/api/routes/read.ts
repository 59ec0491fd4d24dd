/** The routes that wait for a card. */
import { PassThrough } from 'node:stream';
import * as Type from 'typebox';
import { Card } from '../../core/model/card.js';
import { Problem } from '../../core/model/problem.js';
import { optionalFlag, optionalText } from '../../core/model/schema.js';
import { ProblemError, toProblem } from '../../core/problems/fault.js';
import type { CardRequest } from '../../readers/handover/request.js';
import { CARD_ANSWER, cardAnswer, checkFormat, FormatQuery } from '../card-answer.js';
import { cardIdFrom, CHOICE_FIELDS, recipientOf, scopeOf } from '../choice-fields.js';
import { faultForClient } from '../errors.js';
import { LIMITS } from '../limits.js';
import { presentCard } from '../present.js';
import { type Call, type Route, route, strictBody } from '../route.js';

const DEFAULT_WAIT_SECONDS = 60;
const NDJSON = 'application/x-ndjson';

const waitSeconds = (what: string): Type.TOptional<Type.TNumber> =>
  Type.Optional(
    Type.Number({
      minimum: 0,
      maximum: LIMITS.readWaitSeconds,
      description: `How long to wait ${what}; ${DEFAULT_WAIT_SECONDS} by default`,
    }),
  );

const ReadBody = strictBody({
  ...CHOICE_FIELDS,
  readerId: optionalText('Ask this reader only'),
  waitSeconds: waitSeconds('for a card'),
  waitedSeconds: Type.Optional(
    Type.Number({
      minimum: 0,
      description:
        'With next, where a long wait is made of several requests: how long the earlier ones have waited. ' +
        'The request then keeps its place behind newer ones',
    }),
  ),
  after: optionalText(
    'The id of the last card. That card is not returned again while it stays in, under whatever id. ' +
      'An id from before a restart excludes every card that the service did not see arrive',
  ),
  can: Type.Optional(
    Type.String({
      pattern: '^[0-9]{6}$',
      description: 'The access number of a contactless card. Tried once',
    }),
  ),
  onlineCheck: optionalFlag(
    'Konnektor only: check the card online, which writes to it, and fetch the receipt',
  ),
});

const NamedRequest = Type.Object({
  requestId: Type.Optional(
    Type.String({
      maxLength: 100,
      description: 'With next: a random text, by which the request can be withdrawn',
    }),
  ),
});

const ReadUpdate = Type.Object(
  { waiting: Type.Optional(Problem), card: Type.Optional(Card), problem: Type.Optional(Problem) },
  { title: 'ReadUpdate', description: 'One line of /v1/read/stream. It has one of these fields' },
);

const KVK_NOT_CHECKED = {
  de: 'Eine KVK kann nicht online geprüft werden.',
  en: 'A KVK cannot be checked online.',
};

function requestOf({
  body,
  query,
  caller,
}: Call<Type.Static<typeof NamedRequest>, Type.Static<typeof ReadBody>>): CardRequest {
  const { readerId, after, maxAgeSeconds, can, onlineCheck } = body;
  return {
    ...scopeOf(caller, readerId),
    after: after && cardIdFrom(after),
    maxAgeSeconds,
    can,
    onlineCheck,
    recipient: recipientOf(body, caller, query.requestId),
  };
}

const timeOf = (
  body: Pick<Type.Static<typeof ReadBody>, 'waitSeconds' | 'waitedSeconds'>,
): { seconds: number; waitedSeconds?: number } => ({
  seconds: body.waitSeconds ?? DEFAULT_WAIT_SECONDS,
  waitedSeconds: body.waitedSeconds,
});

export const READ_ROUTES: readonly Route[] = [
  route({
    method: 'POST',
    path: '/v1/read',
    operationId: 'read',
    summary: 'The present card, or the next one',
    description:
      'Never a card that has been pulled. With several cards present and no reader named, the answer is several-cards. ' +
      "A mobile terminal's records are offered only when its reader is named.",
    access: 'token',
    query: Type.Object({ ...FormatQuery.properties, ...NamedRequest.properties }),
    body: ReadBody,
    answer: CARD_ANSWER,
    handle(call) {
      const request = requestOf(call);
      return call.wait(async (signal) => {
        await checkFormat(call);
        return call.services.handOver.read(request, { ...timeOf(call.body), signal }, (card) =>
          cardAnswer(card, call),
        );
      });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/read/stream',
    operationId: 'readStream',
    summary: 'The same read, which also says why it waits',
    description:
      'The answer has one JSON object a line. A line with "waiting" comes at once if the read has to wait, and again ' +
      'when the reason changes. The last line has "card" or "problem".',
    access: 'token',
    query: NamedRequest,
    body: ReadBody,
    answer: { description: 'The lines, as they happen', content: { [NDJSON]: ReadUpdate } },
    handle(call) {
      const { services, language } = call;
      const request = requestOf(call);
      const lines = new PassThrough();
      const send = (update: Type.Static<typeof ReadUpdate>): void =>
        void lines.write(`${JSON.stringify(update)}\n`);
      void call
        .wait((signal) =>
          services.handOver.read(
            request,
            {
              ...timeOf(call.body),
              signal,
              onWaiting: (fault) => send({ waiting: toProblem(fault, language) }),
            },
            async ({ card }) => presentCard(card, language),
          ),
        )
        .then(
          (card) => send({ card }),
          (error: unknown) => send({ problem: toProblem(faultForClient(error, services.log), language) }),
        )
        .finally(() => lines.end());
      return { body: lines, contentType: `${NDJSON}; charset=utf-8` };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/cards/{id}/online-check',
    operationId: 'checkOnline',
    summary: 'Check this very card online, which writes to it',
    description:
      'Konnektor only. The answer is the card with its receipt, under a new id. If the card has left, it is card-removed. ' +
      'A card that already has a receipt with result 1 or 2 is not checked again.',
    access: 'token',
    query: FormatQuery,
    body: strictBody({ waitSeconds: waitSeconds('while another program has the card') }),
    answer: CARD_ANSWER,
    handle(call) {
      const cardId = cardIdFrom(call.id);
      return call.wait(async (signal) => {
        await checkFormat(call);
        return call.services.handOver.checkOnline(
          cardId,
          scopeOf(call.caller),
          { ...timeOf(call.body), signal },
          (checked) => {
            if (checked.card.type === 'egk') return cardAnswer(checked, call);
            throw new ProblemError('request-invalid', {
              detail: KVK_NOT_CHECKED,
              cardId,
              readerId: checked.card.readerId,
            });
          },
        );
      });
    },
  }),
];
