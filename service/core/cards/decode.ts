import type { Card } from '../model/card.js';
import type { CardImage } from '../model/image.js';
import type { KvkRules } from '../model/options.js';
import { type Fault, faultOf } from '../problems/fault.js';
import { readEgk } from './egk/read.js';
import { readKvk } from './kvk/read.js';
import { warningsFor } from './warnings.js';

interface DecodeOptions {
  now: Date;
  kvkRules: KvkRules;
}

/** The one way from a card's bytes to its values. Throws the card's problem; warnings are in German. */
export function decodeCard(image: CardImage, { now, kvkRules }: DecodeOptions): Card {
  const reading = image.type === 'egk' ? readEgk(image) : readKvk(image, kvkRules);
  return { ...reading.card, warnings: warningsFor(reading, now) };
}

/** For a driver that has to know what it has read. It hands the image on, whatever this gives. */
export function peekAt(image: CardImage, kvkRules: KvkRules = 'gematik'): { card?: Card; fault?: Fault } {
  try {
    return { card: decodeCard(image, { now: new Date(), kvkRules }) };
  } catch (error) {
    return { fault: faultOf(error) };
  }
}
