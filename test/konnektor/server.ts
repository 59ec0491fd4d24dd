/** The simulated Konnektor behind a real server on loopback. It needs openssl, and nothing of vitest. */
import { execFileSync } from 'node:child_process';
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { isIP } from 'node:net';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { KONNEKTOR_SETTINGS } from '../../service/config/konnektor.js';
import { NO_CARD_HANDLE } from '../../service/drivers/konnektor/requests.js';
import { directory } from '../../service/drivers/simulator/konnektor/documents.js';
import {
  SIMULATED_CONTEXT,
  SimulatedKonnektor,
} from '../../service/drivers/simulator/konnektor/konnektor.js';
import { scratchFolder } from '../support/gateway.js';

export const USER = 'empfang';
export const PASSWORD = 'Kennwort für: Tests ';

export const openssl = (args, input = undefined) => execFileSync('openssl', args, { input, stdio: 'pipe' });

const made = new Map();

/** A key and its certificate as PEM, signed by itself or by the certificate of the name `issuer`. */
export function certificate(name = 'konnektor.konlan', { curve = 'prime256v1', issuer = '' } = {}) {
  const id = [name, curve, issuer].join();
  if (made.has(id)) return made.get(id);
  const folder = scratchFolder();
  const [cert, key, ca] = ['cert', 'key', 'ca'].map((file) => path.join(folder, file));
  if (issuer) writeFileSync(ca, certificate(issuer).cert + certificate(issuer).key);
  openssl([
    ...['req', '-x509', '-nodes', '-days', '2', '-subj', `/CN=${name}`, '-out', cert, '-keyout', key],
    ...(curve === 'rsa'
      ? ['-newkey', 'rsa:2048']
      : ['-newkey', 'ec', '-pkeyopt', `ec_paramgen_curve:${curve}`]),
    ...(isIP(name) ? ['-addext', `subjectAltName=IP:${name}`] : []),
    ...(issuer ? ['-CA', ca, '-CAkey', ca] : []),
  ]);
  const pem = { cert: readFileSync(cert, 'utf8'), key: readFileSync(key, 'utf8') };
  rmSync(folder, { recursive: true });
  const fingerprint = new X509Certificate(pem.cert).fingerprint256.replaceAll(':', '').toLowerCase();
  return made.set(id, { ...pem, fingerprint }).get(id);
}

export function flagsOf(settings) {
  return KONNEKTOR_SETTINGS.flatMap(({ key, flag, argument }) => {
    const value = settings[key.split('.')[1]];
    return value || value === 0 ? [`--${flag}`, ...(argument ? [String(value)] : [])] : [];
  });
}

/** The ReadVSD with which the gateway tests the way, and which names no card, counts as `probe`. */
const operationIn = (xml) =>
  xml.includes(`EhcHandle>${NO_CARD_HANDLE}<`) ? 'probe' : /<\w+:Body><\w+:(\w+)/.exec(xml)?.[1];

/**
 * Gives `flags` for spawnGateway, `settings` for the driver, and the `simulator` whose cards a test moves. Its terminal
 * is the reader `konnektor-t1`. A test may set the hooks `before` and `after`, which get each call around its answer:
 * they may wait, give a reply in its place, or give null when they have dealt with the response themselves.
 */
export async function startKonnektor({
  identity = certificate(),
  tls = {},
  plain = false,
  login = !plain,
  timing = undefined,
} = {}) {
  const folder = scratchFolder();
  const passwordFile = path.join(folder, 'password');
  writeFileSync(passwordFile, `${PASSWORD}\n`);
  const authorization = `Basic ${Buffer.from(`${USER}:${PASSWORD}`).toString('base64')}`;
  const simulator = new SimulatedKonnektor(timing);
  const sockets = new Set();

  async function serve(request, response) {
    const xml = await text(request);
    const operation = request.method === 'GET' ? 'directory' : operationIn(xml);
    const call = { operation, xml, request, response };
    konnektor.counts[operation] = (konnektor.counts[operation] ?? 0) + 1;
    let reply = await konnektor.before?.(call);
    if (reply === undefined && !request.socket.destroyed) {
      if (login && request.headers.authorization !== authorization) reply = { status: 401, text: '<h1>401' };
      else if (operation !== 'directory') reply = await simulator.answer(xml);
      else {
        const place = `127.0.0.1:${konnektor.namedPort}`;
        reply = { status: 200, text: directory(konnektor.lacks).replaceAll('konnektor.invalid', place) };
      }
      const instead = await konnektor.after?.({ ...call, reply });
      if (instead !== undefined) reply = instead;
    }
    if (reply)
      response.writeHead(reply.status, { 'content-type': 'text/xml', ...reply.headers }).end(reply.text);
  }

  const secure = { ...identity, ecdhCurve: 'brainpoolP256r1:brainpoolP384r1:prime256v1', ...tls };
  const server = plain ? http.createServer() : https.createServer(secure);
  server.on('request', (request, response) => serve(request, response).catch(() => response.destroy()));
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();

  const settings = {
    url: `${plain ? 'http' : 'https'}://127.0.0.1:${port}`,
    ...SIMULATED_CONTEXT,
    // Only the tests with a practice system wait for it. A release, which EGK_TEST_MAIN may name, lacks the flag.
    yieldSeconds: 0,
    ...(plain ? { allowPlainHttp: true } : { fingerprint: identity.fingerprint }),
    ...(login && { user: USER, passwordFile }),
  };
  const konnektor = {
    simulator,
    server,
    port,
    settings,
    flags: flagsOf({ ...settings, ...(process.env.EGK_TEST_MAIN && { yieldSeconds: undefined }) }),
    /** The calls so far, by operation. */
    counts: {},
    /** The port that the directory names. Behind a tunnel, it is not the one that is listening. */
    namedPort: port,
    /** The services that the directory leaves out. */
    lacks: [],
    before: undefined,
    after: undefined,
    dropConnections: () => sockets.forEach((socket) => socket.destroy()),
    /** All cards get new handles. Without `reconnect`, the terminals wait for `simulator.connect`. */
    restart({ reconnect = true } = {}) {
      konnektor.dropConnections();
      simulator.restart();
      if (reconnect) for (const id of simulator.terminals.keys()) simulator.connect(id);
    },
    async stop() {
      const closed = new Promise((resolve) => server.close(resolve));
      konnektor.dropConnections();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
  return konnektor;
}
