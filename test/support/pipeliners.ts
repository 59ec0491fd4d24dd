/** Clients without a token that send requests as fast as they can, and never read an answer. */
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { requestText } from './raw-http.js';

/** One that is cut off connects again. Gives the function that ends them all, and tells how often they connected. */
export function startPipeliners({ url }, count, request = requestText('GET', '/openapi.json')) {
  const requests = Buffer.from(request.repeat(2000));
  const sockets = new Set();
  let connections = 0;
  function open() {
    const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
    const send = () => socket.write(requests, (error) => error || setImmediate(send));
    sockets.add(socket);
    socket.pause().once('connect', () => (connections++, send()));
    socket.once('close', () => sockets.delete(socket) && open());
  }
  for (let opened = 0; opened < count; opened++) open();
  return () => {
    const last = [...sockets];
    sockets.clear();
    for (const socket of last) socket.destroy();
    return connections;
  };
}

/** The most resident memory that the process has ever had. */
export const peakMegabytes = ({ pid }) =>
  (Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) / 1e6;
