/** What would be held against a card, and so has to be read twice. */
import { peekAt } from '../../core/cards/decode.js';
import { gzipStreams } from '../../core/cards/egk/container.js';
import { gunzip } from '../../core/cards/egk/gzip.js';
import { corrupt } from '../../core/cards/refusals.js';
import type { CardImage } from '../../core/model/image.js';
import { hasReason, ProblemError } from '../../core/problems/fault.js';

/** The problems whose remedy is to replace the card. */
export function blamesCard(error: unknown): error is ProblemError {
  return hasReason(error, 'kvk-inconsistent', 'vsd-corrupt', 'egk-outdated');
}

/**
 * Does the image pass every check that a reader could make it fail? An eGK's documents may be refused and still be
 * sound: behind a right CRC-32 they are the card's own.
 */
export function isSound(image: CardImage): boolean {
  if (image.type === 'kvk') return !peekAt(image, 'gematik').fault && !peekAt(image, 'mkt').fault;
  if (peekAt(image).card) return true;
  try {
    for (const stream of Object.values(gzipStreams(image.files))) gunzip(stream, corrupt);
    return true;
  } catch (error) {
    if (error instanceof ProblemError) return false;
    throw error;
  }
}
