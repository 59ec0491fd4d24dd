/** The API reference, made from /openapi.json. */
import type { Language } from '../../../clients/typescript/index.js';
import { type Child, h } from '../dom.js';
import { language, t } from '../language.js';
import type { Session } from '../session.js';
import { hint, loaded, panel } from '../widgets.js';

interface Schema {
  $ref?: string;
  type?: string;
  description?: string;
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  items?: Schema;
  properties?: Record<string, Schema>;
  required?: string[];
}

type Content = Record<string, { schema: Schema }>;

interface Operation {
  tags: string[];
  summary: string;
  description?: string;
  parameters: { name: string; in: string; description?: string; schema: Schema }[];
  requestBody?: { content: Content };
  responses: Record<string, { description: string; content?: Content }>;
}

interface Description {
  info: { description: string };
  tags: { name: string }[];
  paths: Record<string, Record<string, Operation>>;
  components: { schemas: Record<string, Schema> };
}

/** The build puts in the service's catalogue. Each wording is a title, a text for a display, and a remedy. */
declare const PROBLEMS: Record<
  string,
  { status: number; code?: number } & Record<Language, [string, string, string]>
>;

const joined = (items: Child[], between: string): Child =>
  items.map((item, index) => [index > 0 && between, item]);

/** The address bar's fragment names the view, so a link within it moves the focus itself. */
function linkTo(selector: string, text: string): HTMLElement {
  const click = (event: Event): void => {
    event.preventDefault();
    const entry = document.querySelector(selector);
    entry?.setAttribute('open', '');
    entry?.querySelector('summary')?.focus();
  };
  return h('a', { href: '#api', click }, text);
}

function typeOf(schema: Schema): Child {
  const name = schema.$ref?.split('/').pop();
  if (name) return linkTo(`#schema-${name}`, name);
  if (schema.anyOf) return joined(schema.anyOf.map(typeOf), ' | ');
  if (schema.items) return [typeOf(schema.items), '[]'];
  const values = schema.enum ?? (schema.const === undefined ? undefined : [schema.const]);
  return values?.join(' | ') ?? schema.type ?? 'any';
}

function row(name: string, type: Child, description?: string): HTMLElement {
  return h(
    'div',
    {},
    h('dt', {}, h('code', {}, name)),
    h('dd', {}, type && h('code', { class: 'type' }, type), description && h('p', {}, description)),
  );
}

/** An object that has no name of its own is spelt out under its path. */
function fieldRows({ properties = {}, required = [], items }: Schema, prefix = ''): HTMLElement[] {
  if (items) return fieldRows(items, prefix);
  return Object.entries(properties).flatMap(([name, schema]) => [
    row(`${prefix}${name}${required.includes(name) ? '' : '?'}`, typeOf(schema), schema.description),
    ...fieldRows(schema, `${prefix}${name}${schema.items ? '[]' : ''}.`),
  ]);
}

function contentRows(content: Content = {}): HTMLElement[] {
  return Object.entries(content).flatMap(([mediaType, { schema }]) =>
    schema.properties ? fieldRows(schema) : row(mediaType, Object.keys(schema).length > 0 && typeOf(schema)),
  );
}

const table = (rows: HTMLElement[], title?: string): Child =>
  rows.length > 0 && [title && h('h3', {}, title), h('dl', { class: 'rows' }, rows)];

function operationEntry(method: string, path: string, operation: Operation): HTMLElement {
  const { summary, description, parameters, requestBody, responses } = operation;
  const query = parameters.filter((parameter) => parameter.in === 'query');
  return h(
    'details',
    { class: 'entry' },
    h(
      'summary',
      {},
      h('span', { class: `method ${method}` }, method.toUpperCase()),
      h('code', {}, path),
      h('span', { class: 'hint' }, summary),
    ),
    description && h('p', {}, description),
    table(
      query.map(({ name, schema, description }) => row(`${name}?`, typeOf(schema), description)),
      'Query',
    ),
    table(contentRows(requestBody?.content), 'Body'),
    Object.entries(responses).map(([status, { description, content }]) => [
      h('h3', {}, `${status === 'default' ? 'Otherwise' : status}: ${description}`),
      table(contentRows(content)),
    ]),
  );
}

function schemaEntry(name: string, schema: Schema): HTMLElement {
  return h(
    'details',
    { class: 'entry', id: `schema-${name}` },
    h('summary', {}, h('code', {}, name), h('span', { class: 'hint' }, schema.description)),
    schema.properties ? table(fieldRows(schema)) : h('p', {}, h('code', {}, typeOf(schema))),
  );
}

/** Sorted by gematik's code, which is what a person has been told. */
function problems(): HTMLElement {
  const sorted = Object.entries(PROBLEMS).sort(([, a], [, b]) => (a.code ?? 1e9) - (b.code ?? 1e9));
  const entries = sorted.map(
    ([
      reason,
      {
        code,
        status,
        [language]: [title, , remedy],
      },
    ]) =>
      h(
        'details',
        { class: 'entry' },
        h(
          'summary',
          {},
          h('span', { class: 'method' }, `${code ?? '–'}`),
          h('code', {}, reason),
          h('span', { class: 'hint' }, title),
        ),
        h('p', {}, remedy),
        hint(`HTTP ${status}`),
      ),
  );
  const note = t(
    'Ein Konnektor kann weitere Codes melden. Sie werden mit ihrer Abhilfe angezeigt, wenn sie auftreten.',
    'A Konnektor may report further codes. They are shown with their remedy when they occur.',
  );
  return panel(
    t('Probleme und ihre Codes', 'Problems and their codes'),
    hint(note),
    h('div', { id: 'problems' }, entries),
  );
}

function reference({ info, tags, paths, components }: Description): Child {
  const entries = (tag: string): Child =>
    Object.entries(paths).map(([path, methods]) =>
      Object.entries(methods).map(
        ([method, operation]) => operation.tags.includes(tag) && operationEntry(method, path, operation),
      ),
    );
  const schemas = Object.entries(components.schemas).sort(([a], [b]) => a.localeCompare(b));
  return [
    panel(
      t('API-Referenz', 'API reference'),
      language === 'de' && hint('Die Referenz gibt es auf Englisch.'),
      h(
        'p',
        { lang: 'en' },
        info.description,
        ' Send the token as ',
        h('code', {}, 'Authorization: Bearer TOKEN'),
        '. A name with ? is optional.',
      ),
      h(
        'p',
        {},
        h('a', { href: '/openapi.json' }, 'openapi.json'),
        ' · ',
        linkTo('#problems details', t('Fehlercodes nachschlagen', 'Look up an error code')),
      ),
    ),
    h(
      'div',
      { class: 'stack', lang: 'en' },
      tags.map(({ name }) => panel(name, h('div', {}, entries(name)))),
      panel(
        'Types',
        h(
          'div',
          {},
          schemas.map(([name, schema]) => schemaEntry(name, schema)),
        ),
      ),
    ),
    problems(),
  ];
}

export function referenceView({ client }: Session, signal: AbortSignal): HTMLElement {
  return loaded(signal, async () => reference(await client.call('GET', '/openapi.json', { signal })));
}
