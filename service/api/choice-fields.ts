/** The fields with which a read or a poll says which card it means. */
import * as Type from 'typebox';
import { NEXT_MAX_AGE_SECONDS } from '../core/model/options.js';
import { optionalFlag } from '../core/model/schema.js';
import { ProblemError } from '../core/problems/fault.js';
import { isCursor } from '../readers/handover/cursor.js';
import type { Scope } from '../readers/handover/scope.js';
import type { Recipient } from '../readers/stays/deliveries.js';
import { normalizeCardId } from '../readers/stays/ids.js';
import type { Caller } from './access/caller.js';

export const CHOICE_FIELDS = {
  next: optionalFlag('Asks for the next patient: the service gives each card to this token only once'),
  consumer: Type.Optional(
    Type.String({
      minLength: 1,
      maxLength: 100,
      description: 'With next: any name that tells apart the programs that share a token',
    }),
  ),
  maxAgeSeconds: Type.Optional(
    Type.Number({
      minimum: 0,
      description: `Passes over a card that may have been in for longer. With next, ${NEXT_MAX_AGE_SECONDS} by default`,
    }),
  ),
};

export const scopeOf = (caller: Caller | undefined, readerId?: string): Scope => ({
  readerId,
  allowedReaders: caller?.allowedReaders,
});

export const tokenIdOf = (caller: Caller | undefined): string => caller?.recipientId ?? 'owner';

/** Undefined for a request that does not ask for the next patient. */
export function recipientOf(
  { next, consumer }: { next?: boolean; consumer?: string },
  caller: Caller | undefined,
  requestId?: string,
): Recipient | undefined {
  if (next) return { tokenId: tokenIdOf(caller), consumer, requestId };
  if (consumer === undefined) return undefined;
  throw new ProblemError('request-invalid', {
    detail: {
      de: '„consumer“ geht nur zusammen mit „next“.',
      en: '"consumer" works only together with "next".',
    },
  });
}

/** The id as the service spells it. A cursor would match no card, and so bring the last patient again. */
export function cardIdFrom(text: string): string {
  if (!isCursor(text.trim())) return normalizeCardId(text);
  throw new ProblemError('request-invalid', {
    detail: {
      de: 'Hier wird die ID einer Karte erwartet, nicht der Cursor von /v1/poll.',
      en: "A card's id is expected here, and not the cursor of /v1/poll.",
    },
  });
}
