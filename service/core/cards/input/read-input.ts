/** Turns whatever `decode` is given into a card image. The kind of input is told by its content. */
import type { CardImage } from '../../model/image.js';
import { hasReason } from '../../problems/fault.js';
import { invalidInput, type Refusal } from '../refusals.js';
import { isOtherFormat, mayBePassedOver } from './other-files.js';
import { imageOfParts, type Part } from './parts.js';
import { partsIn, textsWithoutCard } from './search.js';

/** No card comes near it, in any notation. */
export const MAX_INPUT_BYTES = 256 * 1024;

function partsOfFile(file: Uint8Array, refuse: Refusal): Part[] {
  if (file.length <= MAX_INPUT_BYTES) return partsIn(file, refuse);
  throw refuse('Die Eingabe ist größer als 256 KiB.', 'The input is larger than 256 KiB.');
}

/** Gives nothing for a file that is no part of a card. */
function partsAmongFiles(file: Uint8Array, refuse: Refusal): Part[] {
  if (isOtherFormat(file)) return [];
  try {
    return partsOfFile(file, refuse);
  } catch (error) {
    if (!hasReason(error, 'request-invalid') || file.length > MAX_INPUT_BYTES) throw error;
    const texts = textsWithoutCard(file, refuse);
    if (texts && mayBePassedOver(texts, refuse)) return [];
    throw error;
  }
}

/**
 * Several files hold the documents of one card, and `onPassedOver` gets the index of each that is no part of it.
 * Undefined stands for one that the caller knows to be none. A problem names a file by its number, since its name may
 * be the patient's.
 */
export function readCardFiles(
  files: readonly (Uint8Array | undefined)[],
  onPassedOver: (index: number) => void = () => undefined,
): CardImage {
  const parts = files.flatMap((file, index) => {
    if (file && files.length === 1) return partsOfFile(file, invalidInput);
    const inFile: Refusal = (de, en) => invalidInput(`Datei ${index + 1}: ${de}`, `File ${index + 1}: ${en}`);
    const found = file ? partsAmongFiles(file, inFile) : [];
    if (found.length === 0) onPassedOver(index);
    return found;
  });
  if (parts.length > 0) return imageOfParts(parts);
  throw invalidInput('Keine der Dateien enthält Kartendaten.', 'None of the files holds card data.');
}

export const readCardInput = (...files: readonly Uint8Array[]): CardImage => readCardFiles(files);
