import { readerId } from '../../readers/driver.js';
import type { Platform } from './platforms.js';

/** pcsc-lite names a reader `Model [Interface] (Serial number) 01 00`: its index, then the slot, in hex. */
const INDEX_AND_SLOT = /^(.*) [\dA-F]{2} ([\dA-F]{2})$/;

/** Identical readers without a serial number can only be numbered: each gets the first id that is free. */
export function idFor(name: string, platform: Platform, taken: ReadonlySet<string>): string {
  const [, model, slot] = (platform.volatileIndex && INDEX_AND_SLOT.exec(name)) || [];
  const id = model && slot ? readerId('pcsc', model, Number.parseInt(slot, 16)) : readerId('pcsc', name);
  let candidate = id;
  for (let twin = 2; taken.has(candidate); twin++) candidate = `${id}-${twin}`;
  return candidate;
}

/**
 * Whether one of these texts is in the reader's name, in any case. A text in double quotes has to be the whole name, and
 * may have * for pcsc-lite's index, which changes on replugging.
 */
export function isIgnored(name: string, texts: readonly string[]): boolean {
  const spellings = [name, name.replace(INDEX_AND_SLOT, '$1 * $2')].map((one) => `"${one.toLowerCase()}"`);
  return texts.some((text) => spellings.some((spelling) => spelling.includes(text.toLowerCase())));
}
