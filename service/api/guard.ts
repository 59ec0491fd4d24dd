/** The one guard before every route and every WebSocket upgrade. */
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from './access/caller.js';
import { ProblemError } from '../core/problems/fault.js';
import { isOrigin, urlHost } from '../support/origin.js';
import { CARD_HEADERS } from './present.js';
import { type Access, needsNoToken, type Services } from './route.js';

declare module 'fastify' {
  interface FastifyContextConfig {
    access?: Access;
  }
  interface FastifyRequest {
    caller?: Caller;
  }
}

const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];
const WILDCARDS = ['0.0.0.0', '::'];

const PREFLIGHT = {
  'access-control-allow-methods': 'GET, POST, DELETE',
  'access-control-allow-headers': 'Authorization, Content-Type, Accept-Language, Cache-Control, Pragma',
  'access-control-max-age': '600',
};

const MAY_NOT_ERASE = {
  detail: { de: 'Dieses Token darf keine Datensätze löschen.', en: 'This token may not erase records.' },
  remedy: {
    de: 'Die Anwendung neu zulassen und dabei das Löschen erlauben: in der Konsole oder mit --allow-erase.',
    en: 'Admit the application anew, with the right to erase: in the console, or by --allow-erase.',
  },
};

const forbidden = (de: string, en: string): ProblemError =>
  new ProblemError('forbidden', { detail: { de, en } });

/** What no route claims is shut, so that a path which the router reads differently cannot slip through. */
function accessOf({ routeOptions, url }: FastifyRequest): Access {
  return routeOptions.config.access ?? (url.startsWith('/v1') ? 'token' : 'open');
}

function requireRights(caller: Caller, access: Access): void {
  if (access === 'owner' && caller.role === 'application') {
    throw forbidden('Das darf nur der Inhaber des Dienstes.', "This needs the owner's token.");
  }
  if (access === 'erase' && !caller.mayErase) {
    throw new ProblemError('forbidden', MAY_NOT_ERASE);
  }
}

/** The returned function throws a refusal, and gives false where it has answered a preflight itself. */
export function createGuard({
  config,
  gate,
}: Services): (request: FastifyRequest, reply: FastifyReply) => boolean {
  const listening = config.listen.filter((address) => !WILDCARDS.includes(address)).map(urlHost);
  const hosts = new Set([...LOOPBACK, ...listening, ...config.allowHosts]);
  const scheme = config.tls.cert ? 'https' : 'http';

  function isPermitted(origin: string, { headers, socket }: FastifyRequest): boolean {
    if (origin === `${scheme}://${headers.host}`) return true;
    if (LOOPBACK.some((host) => origin === `${scheme}://${host}:${socket.localPort}`)) return true;
    return config.allowOrigins.includes(origin) || gate.pairings.hasOrigin(origin);
  }

  /** A page that pairs may still have an earlier token, valid or not. */
  function identifyIfKnown(token: string, origin: string | undefined): Caller | undefined {
    try {
      return gate.identify(token, origin);
    } catch {
      return undefined;
    }
  }

  return (request, reply) => {
    const { host = '', origin, authorization } = request.headers;
    // A page that has rebound its own name to 127.0.0.1 still sends that name.
    if (!hosts.has(host.replace(/:\d+$/, '').toLowerCase())) {
      throw forbidden(
        'Unter diesem Hostnamen antwortet der Dienst nicht.',
        'The service does not answer to this host name.',
      );
    }

    const access = accessOf(request);
    const permitted = origin !== undefined && isPermitted(origin, request);
    if (origin !== undefined) {
      if (!permitted && !(access === 'public' && isOrigin(origin))) {
        throw forbidden(
          'Diese Origin ist weder erlaubt noch gekoppelt.',
          'This origin is neither allowed nor paired.',
        );
      }
      reply.headers({
        'access-control-allow-origin': origin,
        'access-control-expose-headers': Object.keys(CARD_HEADERS).join(', '),
        vary: 'Origin',
      });
    }

    if (request.method === 'OPTIONS' && origin !== undefined) {
      const privateNetwork =
        permitted && request.headers['access-control-request-private-network'] === 'true';
      reply
        .code(204)
        .headers({ ...PREFLIGHT, ...(privateNetwork && { 'access-control-allow-private-network': 'true' }) })
        .send();
      return false;
    }

    const token = /^bearer +(\S+)$/i.exec(authorization ?? '')?.[1];
    if (access === 'public' && token !== undefined) request.caller = identifyIfKnown(token, origin);
    if (needsNoToken(access)) return true;
    if (access === 'socket' && request.ws && authorization === undefined) return true;
    request.caller = gate.identify(token, origin);
    requireRights(request.caller, access);
    return true;
  };
}
