/** What a program written against one OpenAPI document would miss in a later one. */
const TIGHTER = {
  minimum: (was, is) => is > was,
  minLength: (was, is) => is > was,
  maximum: (was, is) => is < was,
  maxLength: (was, is) => is < was,
  pattern: (was, is) => is !== was,
};

export function breaksIn(before, after) {
  const resolved = (api, schema) =>
    schema?.$ref ? api.components.schemas[schema.$ref.split('/').at(-1)] : schema;
  const lacking = (names = [], others = []) => names.filter((name) => !others.includes(name));

  function* inSchema(where, old, now, direction) {
    const [was, is] = [resolved(before, old), resolved(after, now)];
    if (!is) return yield `${where} is gone`;
    if (was.anyOf || is.anyOf) {
      for (const [index, form] of (was.anyOf ?? [was]).entries()) {
        const fits = (other) => inSchema(where, form, other, direction).next().done;
        if (!(is.anyOf ?? [is]).some(fits)) yield `${where} has lost its form ${index}`;
      }
      return;
    }
    if (was.type !== undefined && was.type !== is.type) yield `${where} has another type`;
    // OpenAPI 3.0 writes a constant as an enum of one value.
    if (was.const !== undefined && was.const !== (is.const ?? is.enum?.join()))
      yield `${where} has another const`;
    if (is.enum) for (const value of lacking(was.enum, is.enum)) yield `${where} has lost ${value}`;
    if (direction === 'answer') {
      for (const name of lacking(was.required, is.required)) yield `${where}.${name} may be absent`;
    } else {
      for (const name of lacking(is.required, was.required)) yield `${where}.${name} is required`;
      for (const [limit, tighter] of Object.entries(TIGHTER)) {
        if (limit in is && (!(limit in was) || tighter(was[limit], is[limit])))
          yield `${where} has a tighter ${limit}`;
      }
    }
    for (const [name, field] of Object.entries(was.properties ?? {}))
      yield* inSchema(`${where}.${name}`, field, is.properties?.[name], direction);
    if (was.items) yield* inSchema(`${where}[]`, was.items, is.items, direction);
  }

  function* inEach(where, was = {}, is = {}, direction) {
    for (const [name, { schema }] of Object.entries(was))
      yield* inSchema(`${where} ${name}`, schema, is[name]?.schema, direction);
  }

  /** The default format stands in `content` and the others beside it, so that a generated client has one type. */
  function everyFormat({ content = {}, 'x-other-formats': others = {} } = {}) {
    const formsOf = ({ schema }) => schema.anyOf ?? [schema];
    const joined = Object.entries(others).map(([type, other]) => [
      type,
      content[type] ? { schema: { anyOf: [content[type], other].flatMap(formsOf) } } : other,
    ]);
    return { ...content, ...Object.fromEntries(joined) };
  }

  function* inOperation(where, was, is) {
    if (is?.operationId !== was.operationId) return yield `${where} is gone or renamed`;
    const byName = ({ parameters }) => Object.fromEntries(parameters.map((one) => [one.name, one]));
    yield* inEach(where, byName(was), byName(is), 'request');
    yield* inEach(where, was.requestBody?.content, everyFormat(is.requestBody), 'request');
    for (const [status, { content, headers }] of Object.entries(was.responses)) {
      if (!is.responses[status]) yield `${where} no longer answers ${status}`;
      yield* inEach(`${where} ${status}`, content, everyFormat(is.responses[status]), 'answer');
      yield* inEach(`${where} ${status}`, headers, is.responses[status]?.headers, 'answer');
    }
  }

  return Object.entries(before.paths).flatMap(([route, methods]) =>
    Object.entries(methods).flatMap(([method, was]) => [
      ...inOperation(`${method} ${route}`, was, after.paths[route]?.[method]),
    ]),
  );
}
