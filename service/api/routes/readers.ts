import * as Type from 'typebox';
import { Reader } from '../../core/model/reader.js';
import { readersIn, requireNamedReader } from '../../readers/handover/scope.js';
import { attending, waitFor } from '../../readers/handover/waiting.js';
import type { ReaderController } from '../../readers/slots/controller.js';
import { scopeOf } from '../choice-fields.js';
import { presentReader } from '../present.js';
import { type Answer, asJson, type Call, json, type Route, route } from '../route.js';

export const READER_ANSWER: Route['answer'] = { description: 'The reader', content: asJson(Reader) };

const readerOf = ({ services, caller, id }: Call<unknown, unknown>): ReaderController =>
  requireNamedReader(services.hub, scopeOf(caller, id));

/** Waits for a read that the request has set off, so that the answer shows how it went. */
export async function settledReader(
  id: string,
  { services: { hub }, language, wait }: Call<unknown, unknown>,
): Promise<Answer> {
  const reader = hub.reader(id);
  await wait((signal) => waitFor(hub, 0, signal, () => reader.view.state !== 'reading' || undefined));
  return json(presentReader(reader.view, language));
}

export const READER_ROUTES: readonly Route[] = [
  route({
    method: 'GET',
    path: '/v1/readers',
    operationId: 'listReaders',
    summary: 'All readers that the token may see',
    access: 'token',
    answer: { description: 'The readers', content: asJson(Type.Object({ readers: Type.Array(Reader) })) },
    handle: ({ services, caller, language }) =>
      json({
        readers: readersIn(services.hub, scopeOf(caller)).map(({ view }) => presentReader(view, language)),
      }),
  }),
  route({
    method: 'GET',
    path: '/v1/readers/{id}',
    operationId: 'getReader',
    summary: 'One reader',
    access: 'token',
    answer: READER_ANSWER,
    async handle(call) {
      const { services, id, language, wait } = call;
      const describe = async (): Promise<Answer> => json(presentReader(readerOf(call).view, language));
      return readerOf(call).view.kind === 'mobile'
        ? wait((signal) => attending(services.hub, { readerId: id }, signal, describe))
        : describe();
    },
  }),
  route({
    method: 'POST',
    path: '/v1/readers/{id}/eject',
    operationId: 'eject',
    summary: 'Release the card',
    description:
      'The reader stays ejected until the card leaves. A mobile record is offered again, under a new id.',
    access: 'token',
    answer: READER_ANSWER,
    async handle(call) {
      await call.wait(() => readerOf(call).eject());
      return settledReader(call.id, call);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/readers/{id}/reset',
    operationId: 'reset',
    summary: 'Reset the reader and read anew, under a new id',
    description: 'Nothing is erased.',
    access: 'token',
    answer: READER_ANSWER,
    async handle(call) {
      await call.wait(() => readerOf(call).reset());
      return settledReader(call.id, call);
    },
  }),
];
