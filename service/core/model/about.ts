import * as Type from 'typebox';
import { text } from './schema.js';

/** What a client may ask about before it has a token. A name is never taken out of this list. */
export const FEATURES = {
  next: '`next` and `consumer` in a read and a poll',
  'read-stream': 'POST /v1/read/stream',
  'withdraw-read': 'DELETE /v1/reads/{id}',
  skip: 'POST and DELETE /v1/readers/{id}/skip',
  'online-check': 'POST /v1/cards/{id}/online-check',
  verdict: "A card's `valid`, each warning's `remedy`, and a problem's `entitlement`",
  'approve-origins': 'The setting approveOrigins',
  'reader-limits': 'Tokens and pairings that are limited to named readers',
};

const featureList = Object.entries(FEATURES).map(([name, meaning]) => `${name}: ${meaning}`);

export const About = Type.Object(
  {
    version: text('Of egk-gateway'),
    features: Type.Array(Type.String(), {
      description: `What this version can do, whatever devices it has; the list may grow. ${featureList.join('. ')}`,
    }),
  },
  { title: 'About' },
);
export type About = Type.Static<typeof About>;
