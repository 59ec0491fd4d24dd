import type { Card } from '../model/card.js';
import type { CardImage } from '../model/image.js';
import type { KvkRules } from '../model/options.js';
import { type Fault, faultOf } from '../problems/fault.js';
import { readEgk } from './egk/read.js';
import { readKvk } from './kvk/read.js';
import type { Reading } from './reading.js';
import { verdictOn } from './verdict.js';

interface DecodeOptions {
  now: Date;
  kvkRules: KvkRules;
}

/** What `peekAt` has found, until `decodeCard` takes it over. It cannot outlive its image. */
const peeked = new WeakMap<CardImage, Partial<Record<KvkRules, Attempt>>>();

type Attempt = { reading: Reading } | { error: unknown };

/** The rule sets differ only for a KVK. */
const rulesFor = (image: CardImage, kvkRules: KvkRules): KvkRules =>
  image.type === 'kvk' ? kvkRules : 'gematik';

function attempt(image: CardImage, rules: KvkRules): Attempt {
  try {
    return (
      peeked.get(image)?.[rules] ?? { reading: image.type === 'egk' ? readEgk(image) : readKvk(image, rules) }
    );
  } catch (error) {
    return { error };
  }
}

/** The one way from a card's bytes to its values. Throws the card's problem; warnings are in German. */
export function decodeCard(image: CardImage, { now, kvkRules }: DecodeOptions): Card {
  const result = attempt(image, rulesFor(image, kvkRules));
  peeked.delete(image);
  if ('error' in result) throw result.error;
  const { reading } = result;
  return { ...reading.card, ...verdictOn(reading, now) };
}

/**
 * For a driver that has to know what it has read. It hands the image on unchanged, whatever this gives, and the image
 * is not decoded again.
 */
export function peekAt(
  image: CardImage,
  kvkRules: KvkRules = 'gematik',
): { card?: Reading['card']; fault?: Fault } {
  const rules = rulesFor(image, kvkRules);
  const result = attempt(image, rules);
  peeked.set(image, { ...peeked.get(image), [rules]: result });
  return 'error' in result ? { fault: faultOf(result.error) } : { card: result.reading.card };
}
