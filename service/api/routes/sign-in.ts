/** How the console and the commands come to be trusted, and come to trust the service. */
import * as Type from 'typebox';
import { optionalText, text } from '../../core/model/schema.js';
import { ProblemError } from '../../core/problems/fault.js';
import { CODE_SECONDS, SESSION_HOURS } from '../access/console-sessions.js';
import { endpointOf } from '../access/proof.js';
import { asJson, json, NO_CONTENT, type Route, route, strictBody } from '../route.js';

const hex = (description: string): Type.TString => Type.String({ pattern: '^[0-9a-f]{64}$', description });

export const SIGN_IN_ROUTES: readonly Route[] = [
  route({
    method: 'POST',
    path: '/v1/console/codes',
    operationId: 'makeConsoleCode',
    summary: 'Make the code for a link to the console',
    description: `The link is /#code=CODE. It works once, within ${CODE_SECONDS} seconds. A session cannot make one.`,
    access: 'owner',
    answer: {
      status: 201,
      description: 'The code',
      content: asJson(Type.Object({ code: text('A secret') })),
    },
    handle({ services, caller }) {
      if (caller?.role === 'owner') return json({ code: services.gate.sessions.makeCode() }, 201);
      throw new ProblemError('forbidden', {
        detail: {
          de: 'Eine Sitzung der Konsole kann sich nicht selbst verlängern.',
          en: 'A session of the console cannot prolong itself.',
        },
      });
    },
  }),
  route({
    method: 'POST',
    path: '/v1/console/sign-in',
    operationId: 'signIn',
    summary: "Exchange a link's code for a session with the owner's rights",
    description: `The session ends after ${SESSION_HOURS} hours, when it signs out, or when the service stops.`,
    access: 'open',
    body: strictBody({ code: text('From the link') }),
    answer: {
      description: 'The session',
      content: asJson(Type.Object({ token: text('Of the session'), expiresAt: text('ISO 8601') })),
    },
    handle({ services: { gate, log }, body }) {
      const session = gate.sessions.signIn(body.code);
      log.info({}, 'console opened');
      return json(session);
    },
  }),
  route({
    method: 'POST',
    path: '/v1/console/sign-out',
    operationId: 'signOut',
    summary: 'End the session of this request',
    description: "With the owner's token, it does nothing.",
    access: 'owner',
    answer: { status: 204, description: 'The session has ended' },
    handle({ services, caller }) {
      services.gate.sessions.signOut(caller);
      return NO_CONTENT;
    },
  }),
  route({
    method: 'POST',
    path: '/v1/proof',
    operationId: 'prove',
    summary: 'Have the service prove that it knows a token, before you send it',
    description:
      "Both proofs are HMAC-SHA-256 in hex, of lines joined by a line feed. The key is the token's SHA-256 as hex text. " +
      'Send the token over the same connection afterwards.',
    access: 'open',
    body: strictBody({ nonce: hex('32 random bytes'), proof: hex('Of the lines "caller" and the nonce') }),
    answer: {
      description: 'The proof',
      content: asJson(
        Type.Object({
          endpoint: text('Address and port on which the service took this connection'),
          proof: optionalText(
            'Of the lines "service", the nonce and the endpoint. Absent for an unknown token',
          ),
        }),
      ),
    },
    handle({ services, body, socket }) {
      const endpoint = endpointOf(socket.localAddress, socket.localPort);
      return json({ endpoint, proof: services.gate.prove(body.nonce, body.proof, endpoint) });
    },
  }),
];
