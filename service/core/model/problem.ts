import * as Type from 'typebox';
import { oneOf, optionalFlag, optionalText, text } from './schema.js';

export const Violation = Type.Object(
  {
    rule: text('Name of the violated rule'),
    tag: optionalText('Tag of the data object, hex'),
    offset: Type.Optional(Type.Integer({ description: 'Position in the bytes that were checked' })),
  },
  { title: 'Violation' },
);
export type Violation = Type.Static<typeof Violation>;

export const Entitlement = oneOf(
  ['invalid', 'unproven'],
  'What the problem means for the patient. invalid: the card does not count, and the Ersatzverfahren is not allowed. ' +
    'unproven: follow the remedy, and if that fails the Ersatzverfahren may be used. Absent where it says nothing about that',
);
export type Entitlement = Type.Static<typeof Entitlement>;

export const Problem = Type.Object(
  {
    type: text('URI that names the kind of problem'),
    title: text('What is wrong'),
    status: Type.Integer({ description: 'HTTP status' }),
    detail: text('What is wrong in this case. Never holds a value from a card'),
    reason: text('Stable name to branch on; the list may grow'),
    code: Type.Optional(Type.Integer({ description: "gematik's error number, where one fits" })),
    makerText: optionalText(
      "What a Konnektor's maker says of its own code. It might name a patient: show it as plain text, and do not log it",
    ),
    display: Type.String({ maxLength: 26, description: "Short enough for a terminal's display" }),
    remedy: text('What to do about it'),
    entitlement: Type.Optional(Entitlement),
    retryable: Type.Boolean({ description: 'The same request may succeed later with the same card' }),
    cardId: optionalText('The insertion concerned'),
    readerId: optionalText('The reader concerned'),
    timedOut: optionalFlag(
      'The read has waited for all its time, and this problem is what it was waiting on',
    ),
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
