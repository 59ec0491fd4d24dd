/** The configuration file: JSON with comments, in any encoding that Notepad saves. */
import { readFileSync } from 'node:fs';
import type { Node, ParseError } from 'jsonc-parser';
import { MOST_JSON_LEVELS } from '../support/nesting.js';
import { cannot, SetupError } from '../support/setup-error.js';
import { decodeTextFile } from '../support/text-file.js';
import { SETTINGS } from './settings.js';

const VERSION = 1;

const HINTS: Readonly<Record<string, string>> = {
  InvalidEscapeCharacter: 'write each \\ in a path as \\\\',
  InvalidUnicode: 'write each \\ in a path as \\\\',
  CommaExpected: 'a comma is missing',
  ColonExpected: 'a colon is missing',
  CloseBraceExpected: 'a closing } is missing',
  CloseBracketExpected: 'a closing ] is missing',
  UnexpectedEndOfString: 'a closing " is missing',
  InvalidSymbol: 'this is not JSON; keys and texts need straight double quotes',
};

export function readConfigText(file: string): string {
  try {
    return decodeTextFile(readFileSync(file)).text;
  } catch (error) {
    throw cannot(`read the configuration ${file}`, error);
  }
}

function unknownKey(key: string): string {
  const plain = (name: string): string => name.toLowerCase().replace(/[^a-z]|s$/g, '');
  const near = SETTINGS.find((setting) => [setting.key, setting.flag].map(plain).includes(plain(key)));
  return `unknown setting ${JSON.stringify(key)}${near ? `; did you mean "${near.key}"?` : ''}`;
}

/** Gives the values by the keys of the settings table. `file` is named in errors. */
export async function parseConfig(text: string, file: string): Promise<Map<string, unknown>> {
  const { getNodeValue, parseTree, printParseErrorCode, visit } = await import('jsonc-parser');
  const wrongAt = ({ offset }: { offset: number }, what: string): SetupError =>
    new SetupError(`${file}, line ${text.slice(0, offset).split(/\r\n?|\n/).length}: ${what}`);

  // The parser calls itself for each level, so this comes first.
  const checkDepth = (
    offset: number,
    _length: number,
    _line: number,
    _column: number,
    path: () => unknown[],
  ): void => {
    if (path().length >= MOST_JSON_LEVELS)
      throw wrongAt({ offset }, `this is nested deeper than ${MOST_JSON_LEVELS} levels`);
  };
  visit(text, { onObjectBegin: checkDepth, onArrayBegin: checkDepth });

  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  if (errors[0])
    throw wrongAt(errors[0], HINTS[printParseErrorCode(errors[0].error)] ?? 'this is not valid JSON');

  const values = new Map<string, unknown>();
  const collect = (object: Node, prefix: string): void => {
    if (object.type !== 'object')
      throw wrongAt(object, `${prefix.slice(0, -1) || 'the file'} must be an object in { }`);
    for (const { children: [name, node] = [] } of object.children ?? []) {
      if (!name || !node || node.type === 'null') continue;
      const key = prefix + String(name.value);
      if (key === 'version') {
        if (String(node.value) !== String(VERSION))
          throw wrongAt(node, `this egk-gateway reads version ${VERSION} of the file only`);
      } else if (values.has(key)) throw wrongAt(name, `"${key}" is set twice`);
      else if (SETTINGS.some((setting) => setting.key === key)) values.set(key, getNodeValue(node));
      else if (SETTINGS.some((setting) => setting.key.startsWith(`${key}.`))) collect(node, `${key}.`);
      else throw wrongAt(name, unknownKey(key));
    }
  };
  if (root) collect(root, '');
  return values;
}
