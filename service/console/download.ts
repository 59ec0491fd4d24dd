/** What leaves the page: as a file, or by the clipboard. */
import { h } from './dom.js';
import { t } from './language.js';
import { tellDone } from './messages.js';

const TAKE_OVER_MS = 10_000;

/** Saves a file. Its address is revoked once the browser has had time to take it, or when `signal` aborts. */
export function download(content: Uint8Array | string, name: string, signal: AbortSignal): void {
  signal.throwIfAborted();
  // Under its true type, XML from a card could be opened as a page of this origin.
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: 'application/octet-stream' }));
  const revoke = (): void => URL.revokeObjectURL(href);
  signal.addEventListener('abort', revoke);
  setTimeout(revoke, TAKE_OVER_MS);
  h('a', { href, download: name }).click();
}

/**
 * A browser's list of downloads is kept for long, so the name says nothing of the person. It takes the id's random end,
 * since all ids of one run begin alike.
 */
export const fileName = (cardId: string, kind: string, extension: string): string =>
  `card-${cardId.slice(-8)}-${kind}.${extension}`;

export async function copy(text: string, shown: HTMLElement): Promise<void> {
  try {
    await navigator.clipboard.writeText(text);
    tellDone(t('Kopiert.', 'Copied.'));
  } catch {
    // There is no clipboard for a page without HTTPS on another host, and a browser may refuse it.
    getSelection()?.selectAllChildren(shown);
    tellDone(t('Markiert. Mit Strg+C kopieren.', 'Selected. Press Ctrl+C to copy.'));
  }
}
