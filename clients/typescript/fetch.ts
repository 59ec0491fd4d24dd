/** The transport that is used unless the options name another. */
import type { Transport } from './options.js';

/** WebKit's ReadableStream is not async-iterable. */
async function* chunksOf({ body }: Response): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader();
  if (!reader) return;
  try {
    for (let chunk; !(chunk = await reader.read()).done;) yield chunk.value;
  } finally {
    // Closes the connection if the caller has stopped early.
    reader.cancel().catch(() => undefined);
  }
}

export const fetchTransport =
  (settings: RequestInit): Transport =>
  async (url, request) => {
    const response = await fetch(url, { ...settings, ...(request as RequestInit) });
    return {
      status: response.status,
      header: (name) => response.headers.get(name),
      body: chunksOf(response),
    };
  };
