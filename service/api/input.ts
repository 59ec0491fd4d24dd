/** Turns the query and the body of a request into checked values, or says what is wrong with them. */
import { Ajv, type ErrorObject, type ValidateFunction } from 'ajv';
import * as Type from 'typebox';
import { ProblemError } from '../core/problems/fault.js';
import { MOST_JSON_LEVELS, nestsTooDeep } from '../support/nesting.js';
import { decodeTextFile } from '../support/text-file.js';

type Fields = Record<string, unknown>;

const OPTIONS = { strict: false, meta: false, validateSchema: false };
const forText = new Ajv({ ...OPTIONS, coerceTypes: true });
const forJson = new Ajv(OPTIONS);

const invalid = (de: string, en: string): ProblemError =>
  new ProblemError('request-invalid', { detail: { de, en } });

function explain({ keyword, instancePath, params, message }: ErrorObject): ProblemError {
  const name = instancePath.slice(1).replaceAll('/', '.');
  const { additionalProperty, missingProperty, allowedValues, limit, type } = params as Record<
    string,
    string
  >;
  if (keyword === 'additionalProperties') {
    const field = additionalProperty?.slice(0, 40);
    return invalid(`Das Feld „${field}“ ist unbekannt.`, `The field "${field}" is unknown.`);
  }
  if (keyword === 'required')
    return invalid(`„${missingProperty}“ fehlt.`, `"${missingProperty}" is missing.`);
  if (keyword === 'enum') {
    const choices = String(allowedValues).replaceAll(',', ', ');
    return invalid(`„${name}“ kann nur sein: ${choices}.`, `"${name}" can only be: ${choices}.`);
  }
  const german: Record<string, string> = {
    type: `muss vom Typ ${type} sein`,
    minimum: `muss mindestens ${limit} sein`,
    maximum: `darf höchstens ${limit} sein`,
    maxLength: `darf höchstens ${limit} Zeichen haben`,
  };
  return invalid(`„${name}“ ${german[keyword] ?? 'ist ungültig'}.`, `"${name}" ${message}.`);
}

/** Compiled on first use, so that the start does not pay for routes that nobody calls. */
function checker(ajv: Ajv, schema: Type.TObject): (value: Fields) => Fields {
  let validate: ValidateFunction | undefined;
  return (value) => {
    validate ??= ajv.compile(schema);
    const error = validate(value) ? undefined : validate.errors?.[0];
    if (error) throw explain(error);
    return value;
  };
}

/** Routes spell these differently, and ignoring one could hand over another card than the one that was meant. */
const CHOOSES_CARD =
  /^(reader(_?id)?|after|wait(_?seconds)?|max_?age(_?seconds)?|can|online_?check|next|consumer)$/i;

/** Other unknown parameters are ignored, since old clients add some to get past caches. An empty one counts as absent. */
export function queryReader(schema: Type.TObject): (query: Fields) => Fields {
  const check = checker(forText, schema);
  const properties = new Map(Object.entries(schema.properties));
  return (query) => {
    let given: Fields | undefined;
    for (const [name, value] of Object.entries(query)) {
      const property = properties.get(name);
      if (!property && CHOOSES_CARD.test(name)) {
        throw invalid(
          `„${name}“ ist hier kein Query-Parameter. /v1/read nimmt next, consumer, readerId, after, waitSeconds, maxAgeSeconds, can und onlineCheck im Inhalt, /v1/poll nimmt next, consumer, reader, after, wait, read und maxAgeSeconds.`,
          `"${name}" is no query parameter here. /v1/read takes next, consumer, readerId, after, waitSeconds, maxAgeSeconds, can and onlineCheck in its body; /v1/poll takes next, consumer, reader, after, wait, read and maxAgeSeconds.`,
        );
      }
      // Without its value, `next` would count as absent, and the last patient would come again.
      if (!property || (value === '' && name !== 'next')) continue;
      const isWord = 'enum' in property || Type.IsBoolean(property);
      (given ??= {})[name] = isWord ? String(value).toLowerCase() : value;
    }
    return given ? check(given) : {};
  };
}

function parseObject(text: string): object {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's message would quote the body.
    throw invalid('Der Inhalt ist kein gültiges JSON.', 'The body is not valid JSON.');
  }
  if (nestsTooDeep(value)) {
    throw invalid(
      `Das JSON ist tiefer als ${MOST_JSON_LEVELS} Ebenen.`,
      `The JSON nests deeper than ${MOST_JSON_LEVELS} levels.`,
    );
  }
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) return value;
  throw invalid('Der Inhalt muss ein JSON-Objekt sein.', 'The body must be a JSON object.');
}

/** The body is JSON whatever its Content-Type says, as `curl -d` needs. No body is `{}`, and null counts as absent. */
export function bodyReader(schema: Type.TObject): (bytes: Uint8Array) => Fields {
  const check = checker(forJson, schema);
  return (bytes) => {
    const fields = Object.entries(parseObject(decodeTextFile(bytes).text.trim() || '{}'));
    return check(Object.fromEntries(fields.filter(([, value]) => value !== null)));
  };
}
