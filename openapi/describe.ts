/** Builds the OpenAPI document from the routes that the server registers. */
import * as Type from 'typebox';
import { CARD_HEADERS } from '../service/api/present.js';
import { type Access, asJson, type Content, type Route } from '../service/api/route.js';
import { ROUTE_GROUPS } from '../service/api/routes/index.js';
import { Problem } from '../service/core/model/problem.js';
import { VERSION } from '../service/support/package.js';
import { inOpenApi30, type Json } from './portable.js';

const WHO: Record<Access, string> = {
  open: 'Needs no token.',
  public: 'Needs no token, and the origin may be unknown.',
  token: '',
  socket: '',
  erase: "A paired or a program's token needs the right to erase.",
  owner: "Needs the owner's token.",
};

const mapValues = <From, To>(object: Record<string, From>, map: (value: From) => To): Record<string, To> =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value)]));

/** Text and bytes have empty schemas. They get their types here, or a generated client would parse them as JSON. */
function typed(mediaType: string, schema: Type.TSchema): object {
  if (/^text\/|xml$/.test(mediaType)) return { type: 'string', ...schema };
  return mediaType.endsWith('json') ? schema : { type: 'string', format: 'binary', ...schema };
}

const content = (schemas: Content): Json =>
  Object.fromEntries(
    Object.entries(schemas).map(([mediaType, schema]) => [mediaType, { schema: typed(mediaType, schema) }]),
  );

/**
 * OpenAPI cannot say that `format` chooses the answer, so a generator would join all formats into one type on which no
 * field can be reached. `content` has the default format, the first of two JSON schemas, and an extension has the others.
 */
function answerContent({ query, answer }: Route): Json {
  if (!answer.content) return {};
  if (!query?.properties.format) return { content: content(answer.content) };
  const { 'application/json': json, ...others } = answer.content;
  const [standard, otherJson] = Type.IsUnion(json) ? json.anyOf : [json as Type.TSchema];
  return {
    content: content(asJson(standard as Type.TSchema)),
    'x-other-formats': content({ ...(otherJson && asJson(otherJson)), ...others }),
  };
}

function parameters({ path, query }: Route): Json[] {
  const id = path.includes('{id}')
    ? [{ name: 'id', in: 'path', required: true, schema: { type: 'string' } }]
    : [];
  const inQuery = Object.entries(query?.properties ?? {}).map(([name, property]) => {
    const { description, ...schema } = property as Json;
    return { name, in: 'query', description, schema };
  });
  return [...id, ...inQuery];
}

/** Of a body with two media types, orval makes code that does not compile. So only JSON stands in `content`. */
function requestBody({ body, takes }: Route): Json | undefined {
  if (body) return { required: (body.required ?? []).length > 0, content: content(asJson(body)) };
  if (!takes) return undefined;
  const { 'application/json': json, ...others } = content(takes);
  return { required: true, content: { 'application/json': json }, 'x-other-formats': others };
}

function operation(tag: string, route: Route): Json {
  const { operationId, summary, description, access, answer } = route;
  const headers = mapValues(CARD_HEADERS, (meaning) => ({
    description: meaning,
    schema: { type: 'string' },
  }));
  return {
    tags: [tag],
    operationId,
    summary,
    description: [description, WHO[access]].filter(Boolean).join(' ') || undefined,
    security: access === 'open' || access === 'public' ? [] : undefined,
    parameters: parameters(route),
    requestBody: requestBody(route),
    responses: {
      [answer.status ?? 200]: {
        description: answer.description,
        headers: answer.cardHeaders && headers,
        ...answerContent(route),
      },
      default: { description: 'A problem', content: content({ 'application/problem+json': Problem }) },
    },
  };
}

/** Rewrites every schema for OpenAPI 3.0. One that has a title moves into `named`, and leaves a reference in its place. */
function hoist(value: unknown, named: Json): unknown {
  if (Array.isArray(value)) return value.map((item) => hoist(item, named));
  if (typeof value !== 'object' || value === null) return value;
  const copy = inOpenApi30(mapValues(value as Json, (inner) => hoist(inner, named)));
  if (typeof copy.title !== 'string') return copy;
  named[copy.title] = copy;
  return { $ref: `#/components/schemas/${copy.title}` };
}

export function describeApi(): string {
  const paths: Record<string, Json> = {};
  const schemas: Json = {};
  for (const [tag, routes] of Object.entries(ROUTE_GROUPS)) {
    for (const route of routes)
      (paths[route.path] ??= {})[route.method.toLowerCase()] = hoist(operation(tag, route), schemas);
  }
  const document = {
    openapi: '3.0.3',
    info: {
      title: 'egk-gateway',
      version: VERSION,
      description:
        'Reads German health insurance cards. Texts are German, or English by Accept-Language. ' +
        'An answer is described in its default format; x-other-formats has those that `format` chooses, ' +
        'and any body that is not JSON. ' +
        'The Simulator routes exist only with --demo.',
      license: { name: 'MIT' },
    },
    servers: [{ url: 'http://127.0.0.1:23021' }],
    security: [{ token: [] }],
    tags: Object.keys(ROUTE_GROUPS).map((name) => ({ name })),
    paths,
    components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } }, schemas },
  };
  return `${JSON.stringify(document, null, 2)}\n`;
}
