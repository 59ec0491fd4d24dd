/** One connection to the configured host (gemILF_PS 4.1.1). It is handed out only once the certificate has passed. */
import type { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import tls from 'node:tls';
import type { KonnektorSettings } from '../../core/model/konnektor.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import { errorCode } from '../../support/setup-error.js';
import { type Credentials, loadCredentials } from './credentials.js';
import {
  CERTIFICATE_CHANGED,
  HANDSHAKE_REFUSED,
  nonsense,
  OTHER_CERTIFICATE,
  unreachable,
  untrusted,
} from './faults.js';

export type Address = { host: string; port: number };

/** A Konnektor's own certificate has this name, whatever its address. */
const USUAL_NAME = 'konnektor.konlan';

export function addressOf(url: string): Address {
  const { protocol, hostname, port } = new URL(url);
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || (protocol === 'https:' ? 443 : 80)) };
}

export function fingerprintOf({ fingerprint256 }: X509Certificate): string {
  return fingerprint256.replaceAll(':', '').toLowerCase();
}

/** The one place where the errors of sockets, TLS and HTTP are translated. */
export function problemOf(error: unknown): ProblemError {
  if (error instanceof ProblemError) return error;
  const code = errorCode(error) ?? 'EIO';
  if (/ALERT_(HANDSHAKE_FAILURE|.*CERTIFICATE|UNKNOWN_CA|ACCESS_DENIED)/.test(code))
    return ProblemError.from(HANDSHAKE_REFUSED);
  if (code.startsWith('HPE_')) return ProblemError.from(nonsense('Sie ist kein HTTP.', 'It is not HTTP.'));
  return ProblemError.from(unreachable(code));
}

async function opened<S extends net.Socket>(socket: S, event: string, signal: AbortSignal): Promise<S> {
  // Until a request listens, an error must not end the process.
  socket.on('error', () => undefined);
  try {
    await once(socket, event, { signal });
    return socket.setNoDelay();
  } catch (error) {
    socket.destroy();
    throw error;
  }
}

interface Handshake {
  socket: tls.TLSSocket;
  certificate: X509Certificate;
}

/** Node has brainpool in TLS 1.2 only, so 1.3 is offered only to a server that refuses 1.2. */
async function handshake(
  address: Address,
  credentials: Credentials,
  signal: AbortSignal,
): Promise<Handshake> {
  const attempt = (maxVersion: 'TLSv1.2' | 'TLSv1.3'): Promise<tls.TLSSocket> => {
    const socket = tls.connect({
      ...address,
      ...(!net.isIP(address.host) && { servername: address.host }),
      secureContext: credentials.context(maxVersion),
      // `objection` decides on trust and name, since a pinned certificate needs no authority.
      rejectUnauthorized: false,
      checkServerIdentity: () => undefined,
    });
    // Node 24 crashes in this method on a brainpool key, and calls it by itself for a trusted chain.
    Object.assign(socket, { getPeerCertificate: () => ({}) });
    return opened(socket, 'secureConnect', signal);
  };
  const socket = await attempt('TLSv1.2').catch((error: unknown) => {
    if (errorCode(error)?.endsWith('ALERT_PROTOCOL_VERSION')) return attempt('TLSv1.3');
    throw error;
  });
  const certificate = socket.getPeerX509Certificate();
  if (certificate) return { socket, certificate };
  socket.destroy();
  throw ProblemError.from(untrusted('NO_CERTIFICATE'));
}

function objection(
  { socket, certificate }: Handshake,
  { host }: Address,
  { fingerprint, ca }: KonnektorSettings,
): Fault | undefined {
  if (fingerprint && fingerprintOf(certificate) !== fingerprint) return CERTIFICATE_CHANGED;
  if (fingerprint && !ca) return undefined;
  if (!socket.authorized) return untrusted(String(socket.authorizationError));
  const named = net.isIP(host) ? certificate.checkIP(host) : certificate.checkHost(host);
  return named || (ca && certificate.checkHost(USUAL_NAME)) ? undefined : untrusted('HOSTNAME_MISMATCH');
}

/** With `expected`, the certificate must also be the one of that fingerprint. Without TLS there is none. */
export async function connect(
  address: Address,
  settings: KonnektorSettings,
  credentials: Credentials,
  signal: AbortSignal,
  expected?: string,
): Promise<{ socket: net.Socket; fingerprint?: string }> {
  if (settings.allowPlainHttp && settings.url?.startsWith('http:'))
    return { socket: await opened(net.connect(address), 'connect', signal) };
  const shaken = await handshake(address, credentials, signal);
  const fingerprint = fingerprintOf(shaken.certificate);
  const isOther = expected !== undefined && fingerprint !== expected;
  const fault = isOther ? OTHER_CERTIFICATE : objection(shaken, address, settings);
  if (!fault) return { socket: shaken.socket, fingerprint };
  shaken.socket.destroy();
  throw ProblemError.from(fault);
}

/** The certificate that the address shows, for a person to judge. No request is sent. */
export async function peek(
  settings: KonnektorSettings & { url: string },
  signal: AbortSignal,
): Promise<{ certificate: X509Certificate; accepted: boolean }> {
  try {
    const address = addressOf(settings.url);
    const shaken = await handshake(address, await loadCredentials(settings), signal);
    shaken.socket.destroy();
    return { certificate: shaken.certificate, accepted: !objection(shaken, address, settings) };
  } catch (error) {
    throw signal.aborted ? signal.reason : problemOf(error);
  }
}
