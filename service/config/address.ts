import { urlHost } from '../support/origin.js';
import type { Config } from './config.js';

const LOOPBACK_FOR: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

/** Where a program on this machine reaches the service. */
export function serviceUrl({ listen: [address = '127.0.0.1'], port, tls }: Config): string {
  return `${tls.cert ? 'https' : 'http'}://${urlHost(LOOPBACK_FOR[address] ?? address)}:${port}`;
}

/** The link to the console. A fragment is never sent to a server, and the console takes it out of the address bar. */
export function codeLink(url: string, code: string): string {
  return `${url}/#code=${encodeURIComponent(code)}`;
}
