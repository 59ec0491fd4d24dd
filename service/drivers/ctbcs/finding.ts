/** What a read says about the terminal itself. One with two modes can be switched at any time, and does not tell. */
import { peekAt } from '../../core/cards/decode.js';
import type { Reason } from '../../core/problems/catalogue.js';
import { faultOf } from '../../core/problems/fault.js';
import type { ReadResult } from '../../readers/driver.js';
import { digestOf } from '../../support/digest.js';

export interface Finding {
  /** A `record` has a mobile terminal's tags 91 to 93. `unclear` is whatever fails, since it may be either. */
  is: 'card' | 'record' | 'unclear';
  /** Equal for two reads that found the same. */
  digest: string;
  /** Why the read brought no image. */
  failure?: Reason;
}

const BLAMELESS: readonly Reason[] = [
  'no-card',
  'card-removed',
  'card-mute',
  'reader-busy',
  'reader-timeout',
  'reader-unavailable',
  'terminal-locked',
];

export function findingOf({ image }: ReadResult): Finding {
  const digest = digestOf(image);
  // Which rule set counts is not the driver's business.
  const card = peekAt(image).card ?? (image.type === 'kvk' ? peekAt(image, 'mkt').card : undefined);
  if (!card) return { is: 'unclear', digest };
  return { is: card.mobile?.approvalNumber === undefined ? 'card' : 'record', digest };
}

/** Undefined for a failure that was not caused by what the slot holds. */
export function findingOfFailure(error: unknown): Finding | undefined {
  const { reason } = faultOf(error);
  return BLAMELESS.includes(reason) ? undefined : { is: 'unclear', digest: reason, failure: reason };
}
