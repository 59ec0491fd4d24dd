import type { TokenStorage } from './storage.js';
import type { Abortable, Language, Problem, ReadRequest } from './types.js';

/** The browser's WebSocket fits, and so does that of the package ws. */
export type WebSocketClass = new (
  url: string,
  ...rest: never[]
) => { send(data: string): void; close(): void };

export interface TransportRequest extends Abortable {
  method: Method;
  headers: Record<string, string>;
  /** Text, unless the caller gave bytes. */
  body?: string | ArrayBuffer | ArrayBufferView | Blob;
}

export interface TransportResponse {
  status: number;
  /** The name is given in lower case. */
  header(name: string): string | null | undefined;
  /** The chunks as they arrive. It throws if the answer breaks off. */
  body: AsyncIterable<Uint8Array>;
}

/** Sends one request, and resolves when the headers of the answer are there. It must not follow a redirect. */
export type Transport = (url: URL, request: TransportRequest) => Promise<TransportResponse>;

export interface ClientOptions {
  /** http://127.0.0.1:23021 by default. */
  url?: string | URL;
  /** A program's token. A page pairs instead. */
  token?: string;
  /** Keeps the token of a pairing: localStorage in a page, else memory. */
  storage?: TokenStorage;
  /** Of messages. By default the browser's, and German elsewhere. */
  language?: Language;
  /** Outside a browser: the origin to pair as, such as app://praxis. */
  origin?: string;
  /** For `subscribe`, where there is no global one. In Node it is that of the package ws. */
  WebSocket?: WebSocketClass;
  /** Sends the requests in place of fetch. A failure is then `not-running`, with the transport's error as its `cause`. */
  transport?: Transport;
}

export interface CallOptions extends Abortable {
  query?: Record<string, string | number | boolean | undefined>;
  /** Bytes and text are sent as they are, anything else as JSON. */
  body?: object | string;
}

export interface NextOptions extends Omit<ReadRequest, 'after' | 'next'>, Abortable {
  /** Called at once with the problem that makes the call wait, such as `no-card`, and again when that changes. */
  onWaiting?(problem: Problem): void;
}

export type Method = 'GET' | 'POST' | 'DELETE';

export interface Rendered {
  bytes: Uint8Array;
  /** Names the character set of a text. */
  contentType: string;
}

export interface RenderedCard extends Rendered {
  cardId: string;
  /** The card's verdict. A service without the feature `verdict` gives none. */
  valid?: boolean;
  /** The codes of the card's warnings, and of the format's own, such as `value-cut`. */
  warnings: string[];
}
