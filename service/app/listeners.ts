import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { createSecureContext } from 'node:tls';
import { LIMITS } from '../api/limits.js';
import type { Config } from '../config/config.js';
import { cannot, errorCode } from '../support/setup-error.js';
import { pause } from '../support/time.js';

/** For the last answers and close frames to leave. */
const LINGER_MS = 100;

export interface Listeners {
  port: number;
  /** Takes no new connections. */
  stopAccepting(): void;
  disconnect(): Promise<void>;
}

export function loadTls({ cert, key }: Config['tls']): { cert: Buffer; key: Buffer } | undefined {
  if (cert === undefined || key === undefined) return undefined;
  try {
    const pair = { cert: readFileSync(cert), key: readFileSync(key) };
    createSecureContext(pair);
    return pair;
  } catch (error) {
    throw cannot(`use the TLS certificate ${cert} with the key ${key}`, error);
  }
}

/** Listens with `first` on the first address. The others hand their connections to it, so one server has them all. */
export async function listen(first: Server, config: Pick<Config, 'listen' | 'port'>): Promise<Listeners> {
  const named = config.listen.length > 0;
  const servers: Server[] = [];
  const connections = new Set<Socket>();
  const stopAccepting = (): void => servers.splice(0).forEach((server) => server.close());
  let { port } = config;

  first.on('connection', (socket) => {
    connections.add(socket);
    socket.once('close', () => connections.delete(socket));
  });

  for (const host of named ? config.listen : ['127.0.0.1', '::1']) {
    const forward = (socket: Socket): void => void first.emit('connection', socket);
    const server =
      servers.length === 0 ? first : createServer({ noDelay: true, allowHalfOpen: true }, forward);
    server.maxConnections = LIMITS.connections;
    try {
      await once(server.listen({ host, port, ipv6Only: true, backlog: 1024 }), 'listening');
    } catch (error) {
      // A machine may lack IPv6. But another program on ::1 would get what clients send to localhost.
      if (!named && server !== first && errorCode(error) !== 'EADDRINUSE') continue;
      stopAccepting();
      throw cannot(`listen on port ${port} of ${host}`, error);
    }
    servers.push(server);
    ({ port } = server.address() as AddressInfo);
  }

  return {
    port,
    stopAccepting,
    async disconnect() {
      if (connections.size > 0) await pause(LINGER_MS);
      for (const socket of connections) socket.destroy();
    },
  };
}
