import * as Type from 'typebox';
import { decodeCard } from '../../core/cards/decode.js';
import { readCardInput } from '../../core/cards/input/read-input.js';
import { FormatParameters } from '../../core/formats/parameters.js';
import type { Source } from '../../core/formats/table.js';
import { CardImage } from '../../core/model/image.js';
import { optionalFlag } from '../../core/model/schema.js';
import { ProblemError } from '../../core/problems/fault.js';
import { acknowledge, rawRecord } from '../../readers/handover/records.js';
import { requireCardRead } from '../../readers/handover/scope.js';
import { waitFor } from '../../readers/handover/waiting.js';
import { type CardRead, withLaterVerdict } from '../../readers/slots/card-read.js';
import { CARD_ANSWER, cardAnswer, checkFormat, FormatQuery } from '../card-answer.js';
import { cardIdFrom, scopeOf } from '../choice-fields.js';
import { asJson, type Call, json, NO_CONTENT, type Route, route, strictBody } from '../route.js';

const PrintChoices = Type.Pick(FormatParameters, ['layout', 'doctor', 'date', 'vknr', 'copies']);

const namedRead = ({ services, id, caller }: Call<unknown, unknown>): CardRead =>
  requireCardRead(services.hub, cardIdFrom(id), scopeOf(caller));

async function namedCard(call: Call<unknown, unknown>): Promise<Source> {
  const read = namedRead(call);
  const own =
    read.outcome ?? (await call.wait((signal) => waitFor(call.services.hub, 0, signal, () => read.outcome)));
  const outcome = withLaterVerdict(own, read);
  if (outcome.state === 'failed') throw ProblemError.from(outcome.fault);
  return outcome;
}

export const CARD_ROUTES: readonly Route[] = [
  route({
    method: 'GET',
    path: '/v1/cards/{id}',
    operationId: 'getCard',
    summary: 'The card or the problem of one insertion',
    description: 'It is remembered for 30 seconds after the card has left, unless configured otherwise.',
    access: 'token',
    query: FormatQuery,
    answer: CARD_ANSWER,
    async handle(call) {
      await checkFormat(call);
      return cardAnswer(await namedCard(call), call);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/cards/{id}/acknowledge',
    operationId: 'acknowledge',
    summary: 'Erase a mobile record that the client has stored',
    description: 'Any answer but 204 means: read again, and go by what is offered.',
    access: 'erase',
    body: strictBody({ discard: optionalFlag('Needed for a record whose content fails the checks') }),
    answer: { status: 204, description: 'The terminal has confirmed that this record is erased' },
    async handle(call) {
      const { hub, log } = call.services;
      const record = namedRead(call);
      if (!(await acknowledge(hub, record, call.body.discard ?? false, call.caller?.revoked)))
        return NO_CONTENT;
      log.info(
        { readerId: record.readerId, cardId: record.id, discarded: record.outcome?.state === 'failed' },
        'record erased',
      );
      return NO_CONTENT;
    },
  }),
  route({
    method: 'GET',
    path: '/v1/cards/{id}/raw',
    operationId: 'getRawRecord',
    summary: 'The unchecked bytes of a mobile record',
    description: 'Rescues an unreadable record before it is discarded. The values in it may be wrong.',
    access: 'token',
    answer: { description: 'The record as a card image', content: asJson(CardImage) },
    handle(call) {
      const record = namedRead(call);
      return { ...json({ version: 1, ...rawRecord(record) }), headers: { 'Card-Id': record.id } };
    },
  }),
  route({
    method: 'POST',
    path: '/v1/cards/{id}/print',
    operationId: 'print',
    summary: 'Send the form header to the configured printer',
    access: 'token',
    body: strictBody(PrintChoices.properties),
    query: PrintChoices,
    answer: { status: 204, description: 'The printer has taken the data' },
    async handle(call) {
      const source = await namedCard(call);
      await call.wait(() =>
        call.services.printer.print(source, { ...call.query, ...call.body }, call.caller?.revoked),
      );
      return NO_CONTENT;
    },
  }),
  route({
    method: 'POST',
    path: '/v1/decode',
    operationId: 'decode',
    summary: 'Check and decode a card that was read elsewhere',
    description:
      'Takes a card image, or what other programs save of a card: XML, gzip, hex, base64 or JSON, recognised by content.',
    access: 'token',
    query: FormatQuery,
    takes: { ...asJson(CardImage), 'application/octet-stream': Type.Unknown() },
    answer: CARD_ANSWER,
    handle(call) {
      const image = readCardInput(call.bytes);
      const card = decodeCard(image, { now: new Date(), kvkRules: call.services.config.kvkRules });
      return cardAnswer({ card, image }, call);
    },
  }),
];
