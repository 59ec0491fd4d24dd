/** For requests that no HTTP library would send. */
import { once } from 'node:events';
import { connect } from 'node:net';

/** `closed` gives all that was received. */
export async function rawConnection({ url }) {
  const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
  let received = '';
  socket.on('data', (chunk) => (received += chunk));
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  return { socket, closed, received: () => received };
}

export function requestText(method, route, { token, body = '', headers = {} } = {}) {
  const all = {
    Host: 'localhost',
    ...(token && { Authorization: `Bearer ${token}` }),
    ...(body && { 'Content-Length': body.length }),
    ...headers,
  };
  const lines = Object.entries(all).map(([name, value]) => `${name}: ${value}\r\n`);
  return `${method} ${route} HTTP/1.1\r\n${lines.join('')}\r\n${body}`;
}

export const statusesIn = (text) =>
  [...text.matchAll(/HTTP\/1\.1 (\d{3})/g)].map(([, status]) => Number(status));
