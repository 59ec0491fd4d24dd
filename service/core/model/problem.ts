import * as Type from 'typebox';
import { optionalFlag, optionalText, text } from './schema.js';

export const Violation = Type.Object(
  {
    rule: text('Name of the violated rule'),
    tag: optionalText('Tag of the data object, hex'),
    offset: Type.Optional(Type.Integer({ description: 'Position in the bytes that were checked' })),
  },
  { title: 'Violation' },
);
export type Violation = Type.Static<typeof Violation>;

export const Problem = Type.Object(
  {
    type: text('URI that names the kind of problem'),
    title: text('What is wrong'),
    status: Type.Integer({ description: 'HTTP status' }),
    detail: text('What is wrong in this case. Never holds a value from a card'),
    reason: text('Stable name to branch on; the list may grow'),
    code: Type.Optional(Type.Integer({ description: "gematik's error number, where one fits" })),
    display: Type.String({ maxLength: 26, description: "Short enough for a terminal's display" }),
    remedy: text('What to do about it'),
    retryable: Type.Boolean({ description: 'The same request may succeed later with the same card' }),
    cardId: optionalText('The insertion concerned'),
    readerId: optionalText('The reader concerned'),
    step: optionalText('The step of the read that failed'),
    statusWord: optionalText('The answer of the card or terminal, four hex digits'),
    eraseRefused: optionalFlag(
      'Only with erase-failed. True: erasing was refused before it began, and always will be on this connection to the terminal',
    ),
    violations: Type.Optional(Type.Array(Violation)),
  },
  { title: 'Problem', description: 'RFC 9457 problem details' },
);
export type Problem = Type.Static<typeof Problem>;
