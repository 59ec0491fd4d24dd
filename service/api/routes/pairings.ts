import * as Type from 'typebox';
import {
  AllowedReaders,
  Pairing,
  PairingTicket,
  PairingToken,
  shownName,
  unsavedList,
} from '../../core/model/pairing.js';
import { optionalFlag, text } from '../../core/model/schema.js';
import { ProblemError } from '../../core/problems/fault.js';
import { asJson, json, NO_CONTENT, type Route, route, strictBody } from '../route.js';

export const PAIRING_ROUTES: readonly Route[] = [
  route({
    method: 'POST',
    path: '/v1/pairings',
    operationId: 'askForPairing',
    summary: 'Ask for access for the origin of this request',
    description:
      'The page shows the code. A person compares it in the console or with `egk-gateway pair`, and approves. ' +
      'An origin in the setting approveOrigins needs no person, unless it asks for mayErase.',
    access: 'public',
    body: strictBody({
      name: Type.Optional(shownName('Of the application')),
      mayErase: optionalFlag(
        'The application wants to acknowledge mobile records. The approving person decides',
      ),
    }),
    answer: {
      status: 201,
      description: 'The request is waiting for approval',
      content: asJson(PairingTicket),
    },
    handle({ services, origin, body }) {
      if (origin !== undefined) return json(services.gate.pairings.ask(origin, body), 201);
      throw new ProblemError('request-invalid', {
        detail: { de: 'Eine Kopplung braucht den Header Origin.', en: 'Pairing needs the Origin header.' },
      });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/pairings/{id}/token',
    operationId: 'collectToken',
    summary: 'Collect the token of an approved pairing, once',
    description:
      'Answers pairing-pending until a person has approved, and pairing-unknown once declined or expired. ' +
      'Send the token that this one replaces, if there is one: the new one has then had the same cards.',
    access: 'public',
    body: strictBody({ secret: text('From the answer to the request') }),
    answer: { description: 'The token', content: asJson(PairingToken) },
    handle({ services: { gate, log }, id, origin, body, caller }) {
      const granted = gate.pairings.collect(id, origin, body.secret);
      if (caller) gate.noteRenewal(id, caller);
      log.info({ pairingId: id, origin, mayErase: granted.mayErase }, 'application paired');
      return json(granted);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/pairings',
    operationId: 'listPairings',
    summary: 'Open requests and paired applications',
    access: 'owner',
    answer: {
      description: 'The pairings',
      content: asJson(Type.Object({ pairings: Type.Array(Pairing), unsaved: unsavedList(Pairing) })),
    },
    handle({ services: { gate } }) {
      const unsaved = gate.pairings.listUnsaved();
      return json({ pairings: gate.pairings.list(), ...(unsaved.length > 0 && { unsaved }) });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/pairings/{id}/approve',
    operationId: 'approvePairing',
    summary: 'Approve a request',
    access: 'owner',
    body: strictBody({
      mayErase: optionalFlag('Also grants acknowledging, and so erasing, mobile records'),
      readers: AllowedReaders,
    }),
    answer: { description: 'The pairing', content: asJson(Pairing) },
    handle: ({ services, id, body }) => json(services.gate.pairings.approve(id, body)),
  }),
  route({
    method: 'DELETE',
    path: '/v1/pairings/{id}',
    operationId: 'removePairing',
    summary: 'Decline a request, or revoke a pairing and close its sockets',
    description:
      'After not-saved the token is refused all the same, and the service keeps trying to save that.',
    access: 'owner',
    answer: { status: 204, description: 'It is gone' },
    handle({ services: { gate, log }, id }) {
      gate.pairings.remove(id);
      log.info({ pairingId: id }, 'pairing removed');
      return NO_CONTENT;
    },
  }),
];
