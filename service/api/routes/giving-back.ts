/** What an application can say about a card that it has not taken, or does not want. */
import * as Type from 'typebox';
import { CHOICE_FIELDS, scopeOf, tokenIdOf } from '../choice-fields.js';
import { type Answer, type Call, NO_CONTENT, type Route, route, strictBody } from '../route.js';

const { consumer } = CHOICE_FIELDS;

function setSkipped(
  { services, id, caller }: Call<unknown, unknown>,
  who: { consumer?: string },
  isSkipped: boolean,
): Answer {
  services.handOver.setSkipped(scopeOf(caller, id), { ...who, tokenId: tokenIdOf(caller) }, isSkipped);
  return NO_CONTENT;
}

export const GIVING_BACK_ROUTES: readonly Route[] = [
  route({
    method: 'DELETE',
    path: '/v1/reads/{id}',
    operationId: 'withdrawRead',
    summary: 'Say that you have aborted the read with this requestId, and taken no card from it',
    description:
      'If a card was on its way, it no longer counts as had. No later read may use this requestId.',
    access: 'token',
    answer: { status: 204, description: 'Whether or not that read got a card' },
    handle({ services, id, caller }) {
      services.handOver.withdraw(tokenIdOf(caller), id);
      return NO_CONTENT;
    },
  }),
  route({
    method: 'POST',
    path: '/v1/readers/{id}/skip',
    operationId: 'skip',
    summary: 'Say that the card in this reader is not the next patient',
    description:
      'While it stays in, it does not count towards several-cards, and next gives it only if its reader is named.',
    access: 'token',
    body: strictBody({ consumer }),
    answer: { status: 204, description: 'The card is skipped' },
    handle: (call) => setSkipped(call, call.body, true),
  }),
  route({
    method: 'DELETE',
    path: '/v1/readers/{id}/skip',
    operationId: 'unskip',
    summary: 'Let the card in this reader be the next patient again',
    access: 'token',
    query: Type.Object({ consumer }),
    answer: { status: 204, description: 'The card is not skipped' },
    handle: (call) => setSkipped(call, call.query, false),
  }),
];
