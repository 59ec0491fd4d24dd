import { readFile } from 'node:fs/promises';
import { packageFile } from '../support/package.js';

/** Reads a file of this package once. Anyone may ask for it, so all answers share one copy. */
export function packagedFile(name: string): () => Promise<Uint8Array> {
  let bytes: Promise<Uint8Array> | undefined;
  return () =>
    (bytes ??= readFile(packageFile(name)).catch((error: unknown) => {
      bytes = undefined;
      throw error;
    }));
}
