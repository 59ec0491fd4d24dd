/**
 * The routes are written in JSON Schema. The description is OpenAPI 3.0, whose dialect is older, because that is what
 * generators for Java, C# and Python read correctly. The service checks requests by the routes, never by this.
 */
export type Json = Record<string, unknown>;

/** Python, and JavaScript without the flag `u`, cannot read `\p`. Such a pattern is left out, and said in words. */
const PATTERNS_IN_WORDS: Record<string, string> = {
  '^[^\\p{C}\\p{Zl}\\p{Zp}]*$': 'It may hold no control characters or line breaks',
};

/** Rewrites one object of the description, and not those within it. Only schemas have these keywords with such values. */
export function inOpenApi30(schema: Json): Json {
  const { const: only, pattern, description } = schema;
  if (only !== undefined && typeof only !== 'object') return { ...schema, const: undefined, enum: [only] };
  const rule = typeof pattern === 'string' && PATTERNS_IN_WORDS[pattern];
  if (rule)
    return { ...schema, pattern: undefined, description: [description, rule].filter(Boolean).join('. ') };
  return schema;
}
