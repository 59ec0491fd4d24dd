import * as Type from 'typebox';
import { oneOf, optionalFlag, optionalText, text } from './schema.js';

const code = text('Short code that the page shows and the approving person compares');
export const MayErase = Type.Boolean({ description: 'May acknowledge, and so erase, mobile records' });

export const AllowedReaders = Type.Optional(
  Type.Array(Type.String({ minLength: 1, maxLength: 200 }), {
    minItems: 1,
    maxItems: 100,
    description: 'The ids of the only readers that the token sees. Absent means all',
  }),
);
export const LastUsedAt = optionalText('ISO 8601, to the minute. Absent if no use of the token is on record');

/** It is shown to a person, also in a terminal. */
export const shownName = (description: string): Type.TString =>
  Type.String({ maxLength: 60, pattern: '^[^\\p{C}\\p{Zl}\\p{Zp}]*$', description });

export const unsavedList = <Item extends Type.TSchema>(item: Item): Type.TOptional<Type.TArray<Item>> =>
  Type.Optional(
    Type.Array(item, { description: 'Revoked, but not saved yet: a restart would bring them back' }),
  );

export const PairingTicket = Type.Object(
  {
    id: text('Of the pairing'),
    code,
    secret: text('Needed to collect the token'),
    expiresAt: text('ISO 8601'),
    approved: optionalFlag(
      'The setting approveOrigins has approved it: show no code, and collect the token now',
    ),
  },
  { title: 'PairingTicket' },
);
export type PairingTicket = Type.Static<typeof PairingTicket>;

export const PairingToken = Type.Object(
  { token: text('Works for the paired origin alone'), mayErase: MayErase, readers: AllowedReaders },
  { title: 'PairingToken' },
);
export type PairingToken = Type.Static<typeof PairingToken>;

export const Pairing = Type.Object(
  {
    id: text('Of the pairing'),
    state: oneOf(['pending', 'approved', 'paired'], 'approved: the page has yet to collect its token'),
    origin: text('The origin that asked, as the browser named it'),
    name: optionalText('What the page calls itself. Not verified'),
    code: Type.Optional(code),
    wantsErase: Type.Optional(Type.Boolean({ description: 'The page asked for mayErase' })),
    mayErase: MayErase,
    readers: AllowedReaders,
    approvedBySetting: optionalFlag('Approved by the setting approveOrigins, and not by a person'),
    pageGone: optionalFlag('The page has stopped asking for its token, so it was probably closed'),
    createdAt: text('ISO 8601'),
    lastUsedAt: LastUsedAt,
    expiresAt: optionalText('ISO 8601; only until the token is collected'),
  },
  { title: 'Pairing' },
);
export type Pairing = Type.Static<typeof Pairing>;
