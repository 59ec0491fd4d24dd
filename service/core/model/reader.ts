import * as Type from 'typebox';
import { Problem } from './problem.js';
import { oneOf, optionalText, text } from './schema.js';

export const Transport = oneOf(['pcsc', 'ctapi', 'serial', 'simulator', 'konnektor']);
export type Transport = Type.Static<typeof Transport>;

export const Reader = Type.Object(
  {
    id: text('Survives replugging and restarts'),
    name: text('For a person to read'),
    transport: Transport,
    kind: oneOf(['stationary', 'mobile']),
    state: oneOf(
      ['offline', 'empty', 'locked', 'reading', 'ready', 'failed', 'ejected', 'waiting'],
      'waiting: a card is there, and is read when a read asks for it',
    ),
    cardId: optionalText('The insertion or mobile record that is present'),
    presentSince: optionalText('When the card was seen to arrive, ISO 8601. Absent where nobody saw that'),
    deadlineSeconds: Type.Optional(
      Type.Number({
        description: 'The longest that one read of this reader may take, beyond the wait for a card',
      }),
    ),
    problem: Type.Optional(Problem),
  },
  { title: 'Reader' },
);
export type Reader = Type.Static<typeof Reader>;

export const Status = Type.Object(
  {
    version: text('Version of the gateway'),
    instanceId: text('Changes with every start'),
    uptimeSeconds: Type.Integer(),
    demo: Type.Boolean({ description: 'The simulator is running' }),
    printer: Type.Boolean({ description: 'A printer is configured' }),
    hasRead: Type.Optional(Type.Boolean({ description: 'A card has been read since the service started' })),
    drivers: Type.Array(
      Type.Object(
        {
          id: text('Names the driver'),
          transport: Transport,
          state: oneOf(['starting', 'up', 'down']),
          restarts: Type.Integer({ description: 'How often it came back after a fault' }),
          lastFault: Type.Optional(Type.Object({ at: text('ISO 8601'), problem: Problem })),
          warnings: Type.Optional(
            Type.Array(
              Type.Object({
                code: text('Such as smcb-expiring; the list may grow'),
                message: text('What needs attention'),
                remedy: text('What to do about it'),
              }),
            ),
          ),
        },
        { title: 'DriverStatus' },
      ),
    ),
  },
  { title: 'Status' },
);
export type Status = Type.Static<typeof Status>;

export const Health = Type.Object(
  {
    status: oneOf(['pass', 'warn'], 'warn while a configured driver is down, or the log cannot be written'),
    version: text('Of the gateway'),
  },
  { title: 'Health' },
);
export type Health = Type.Static<typeof Health>;

export const TraceEntry = Type.Object(
  {
    at: text('ISO 8601'),
    readerId: text('The reader concerned'),
    header: text('CLA, INS, P1 and P2, hex'),
    sent: Type.Integer({ description: 'Length of the command' }),
    received: Type.Optional(Type.Integer({ description: 'Length of the answer' })),
    statusWord: optionalText('Four hex digits'),
    failure: optionalText('The reason, where no answer came'),
    ms: Type.Integer(),
  },
  { title: 'TraceEntry' },
);
export type TraceEntry = Type.Static<typeof TraceEntry>;
