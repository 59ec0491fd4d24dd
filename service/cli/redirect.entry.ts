/**
 * A process that sends one user's browser on to the console's link, once. On Linux every user can read a browser's
 * command line, so the link cannot stand there. A private file would not do either: browsers from Snap and Flatpak
 * cannot open it.
 */
import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo, Socket } from 'node:net';
import { endianness } from 'node:os';
import { CODE_SECONDS } from '../api/access/console-sessions.js';

export interface RedirectOrder {
  link: string;
  /** Of the user whose browser may follow it. */
  uid: number;
}

const LOOPBACK = endianness() === 'LE' ? '0100007F' : '7F000001';
const ESTABLISHED = '01';

const NOT_YOURS = `Dieser Link gilt nur für den Benutzer, der die Konsole geöffnet hat. „egk-gateway console“ zeigt einen anderen.
This link works only for the user who opened the console. "egk-gateway console" prints another.
`;

const inTable = (port = 0): string => `${LOOPBACK}:${port.toString(16).toUpperCase().padStart(4, '0')}`;

/** The kernel lists each socket with its owner, so the other end of a loopback connection is there too (proc_net(5)). */
function uidOfPeer({ remoteAddress, remotePort, localPort }: Socket): number | undefined {
  if (remoteAddress !== '127.0.0.1') return undefined;
  for (const row of readFileSync('/proc/net/tcp', 'ascii').split('\n')) {
    const [, own, other, state, , , , uid] = row.trim().split(/\s+/);
    if (own === inTable(remotePort) && other === inTable(localPort) && state === ESTABLISHED)
      return Number(uid);
  }
  return undefined;
}

process.once('message', ({ link, uid }: RedirectOrder) => {
  // Unknown to web pages in that user's browser, which could else use up the link.
  const path = `/${randomUUID()}`;
  const server = createServer((request, response) => {
    response.setHeader('cache-control', 'no-store');
    if (request.url === path && uidOfPeer(request.socket) === uid)
      response.writeHead(303, { location: link }).end(() => process.exit());
    else response.writeHead(403, { 'content-type': 'text/plain; charset=utf-8' }).end(NOT_YOURS);
  });
  server.listen(0, '127.0.0.1', () =>
    process.send?.(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`),
  );
  setTimeout(() => process.exit(), CODE_SECONDS * 1000);
});
