import websocket from '@fastify/websocket';
import fastify, {
  type FastifyInstance,
  type FastifyReply,
  type FastifyRequest,
  type RouteOptions,
} from 'fastify';
import type { Language } from '../core/model/options.js';
import { ProblemError } from '../core/problems/fault.js';
import { refuseMisplacedNext } from './misplaced-next.js';
import { problemSender } from './errors.js';
import { EventSockets } from './event-sockets.js';
import { createGuard } from './guard.js';
import {
  type Certificate,
  createHttpServer,
  HEADERS_OF_EVERY_ANSWER,
  refuseUnparsed,
  type Request,
} from './http-server.js';
import { bodyReader, queryReader } from './input.js';
import { LIMITS } from './limits.js';
import { languageOf } from './present.js';
import { type Answer, needsNoToken, type Route, type Services } from './route.js';
import { EVENTS } from './routes/events.js';
import { routesFor } from './routes/index.js';
import { Waits } from './waits.js';

const NO_BYTES = new Uint8Array();

export interface Api {
  app: FastifyInstance;
  /** Ends waiting requests and sockets. */
  dismissClients(): void;
}

/** Sets all else of the answer on the reply. */
function bodyOf(
  { status = 200, contentType, headers, body = '' }: Answer,
  reply: FastifyReply,
): Answer['body'] {
  reply.code(status);
  if (contentType) reply.header('content-type', contentType);
  if (headers) reply.headers(headers);
  return body;
}

function toFastify(route: Route, services: Services, waits: Waits): RouteOptions {
  const readQuery = route.query && queryReader(route.query);
  const readBody = route.body && bodyReader(route.body);
  const handler = (request: FastifyRequest, reply: FastifyReply): unknown => {
    const bytes = (request.body as Uint8Array | undefined) ?? NO_BYTES;
    const { caller, headers } = request;
    // The guard saw only the headers, and the body may have come long after them.
    caller?.revoked.throwIfAborted();
    services.hub.check();
    const answer = route.handle({
      services,
      id: (request.params as { id?: string }).id ?? '',
      query: readQuery?.(request.query as Record<string, unknown>) ?? {},
      body: readBody?.(bytes) ?? {},
      bytes,
      language: languageOf(headers['accept-language']),
      origin: headers.origin,
      caller,
      socket: request.socket,
      wait: (work) => waits.run(reply.raw, caller, work),
    });
    return answer instanceof Promise ? answer.then((later) => bodyOf(later, reply)) : bodyOf(answer, reply);
  };
  const hooks = route.query?.properties.next && { preValidation: refuseMisplacedNext };
  // The preflight of a public route needs that route's access, or the guard would refuse its unknown origin.
  const method = route.access === 'public' ? [route.method, 'OPTIONS'] : route.method;
  return {
    method,
    url: route.path.replace('{id}', ':id'),
    config: { access: route.access },
    ...(needsNoToken(route.access) && { bodyLimit: LIMITS.bodyBytesWithoutToken }),
    ...hooks,
    handler,
  };
}

function withSocket(options: RouteOptions, sockets: EventSockets): RouteOptions {
  const readQuery = queryReader(EVENTS.query as NonNullable<Route['query']>);
  const choices = (request: FastifyRequest): { reader?: string; lang?: Language } =>
    readQuery(request.query as Record<string, unknown>);
  return {
    ...options,
    preHandler(request, _reply, done) {
      choices(request);
      sockets.requireRoom();
      done();
    },
    wsHandler(socket, request) {
      const { reader, lang = languageOf(request.headers['accept-language']) } = choices(request);
      sockets.accept(socket, { language: lang, readerId: reader }, request.headers.origin, request.caller);
    },
  };
}

export async function createApi(services: Services, tls?: Certificate): Promise<Api> {
  const sendProblem = problemSender(services.log);
  const guard = createGuard(services);
  const waits = new Waits();
  const sockets = new EventSockets(services);

  const app = fastify({
    serverFactory: (handle) => createHttpServer(handle, tls),
    clientErrorHandler: refuseUnparsed,
    bodyLimit: LIMITS.bodyBytes,
    routerOptions: { maxParamLength: 300 },
    frameworkErrors: sendProblem,
  });
  app.decorateRequest('caller');
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, (_request, body, done) => done(null, body));
  app.setErrorHandler(sendProblem);

  app.addHook('onRequest', (request, reply, done) => {
    reply.headers(HEADERS_OF_EVERY_ANSWER);
    // The plugin's own hook would set this only after the guard. It closes a refused upgrade by it.
    request.ws = (request.raw as Request).upgrade;
    // Bodies are taken as bytes, and Fastify would refuse a type that is not well-formed.
    if ('content-type' in request.headers) request.headers['content-type'] = 'application/octet-stream';
    if (!guard(request, reply)) return;
    // Fastify's own handler for this would first take in the whole body.
    done(request.is404 ? new ProblemError('route-unknown') : undefined);
  });
  for (const route of routesFor(services.demo !== undefined)) {
    if (route !== EVENTS) app.route(toFastify(route, services, waits));
  }
  // In a scope of its own, so that the plugin's hooks do not slow every poll.
  await app.register(async (scope) => {
    await scope.register(websocket, {
      options: { maxPayload: LIMITS.messageBytes, clientTracking: false },
      // The library has already begun to close the socket, with the code that names the cause.
      errorHandler: () => undefined,
    });
    scope.route(withSocket(toFastify(EVENTS, services, waits), sockets));
  });
  await app.ready();

  return {
    app,
    dismissClients() {
      waits.endAll();
      sockets.closeAll();
    },
  };
}
