/** The files with the login and the trusted authorities. A fault names a file, and never what is in it. */
import { X509Certificate } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { createSecureContext, type SecureContext, type SecureContextOptions } from 'node:tls';
import type { KonnektorSettings } from '../../core/model/konnektor.js';
import { ProblemError } from '../../core/problems/fault.js';
import { headerFault } from '../../support/header-list.js';
import { errorCode } from '../../support/setup-error.js';
import { decodeTextFile } from '../../support/text-file.js';
import { unusableFile, unusableHeaders } from './faults.js';

export interface Credentials {
  /** The login, and what a proxy wants. */
  headers: Readonly<Record<string, string>>;
  /** By the highest version of TLS that it offers. */
  context(maxVersion: 'TLSv1.2' | 'TLSv1.3'): SecureContext;
}

/** Many Konnektors have a brainpool key, and OpenSSL accepts only a certificate whose curve was offered. */
const CURVES = 'brainpoolP256r1:brainpoolP384r1:prime256v1:secp384r1:X25519';
const MAX_FILE_BYTES = 1024 * 1024;

const CHECK_FILE = [
  'Pfad und Inhalt prüfen, und ob der Benutzer des Dienstes die Datei lesen darf.',
  "Check its path and content, and that the service's user may read it.",
] as const;

const unusable = (...facts: Parameters<typeof unusableFile>): ProblemError =>
  ProblemError.from(unusableFile(...facts));

/** Words the fault of a file that cannot be read. `cause` is the system's name for it, such as ENOENT. */
type Unreadable = (cause: string) => ProblemError;

function bytesOf(file: string, unreadable?: Unreadable): Buffer {
  let cause = 'EFTYPE';
  try {
    // Reading a pipe or a device could hold up every reader.
    const found = statSync(file);
    if (found.isFile() && found.size <= MAX_FILE_BYTES) return readFileSync(file);
  } catch (error) {
    cause = errorCode(error) ?? cause;
  }
  if (unreadable) throw unreadable(cause);
  throw unusable(file, [`kann nicht gelesen werden (${cause})`, `cannot be read (${cause})`], CHECK_FILE);
}

/** An editor ends the line, and Notepad has encodings of its own. Blanks may belong to the secret. */
function secretIn(file: string, unreadable?: Unreadable): string {
  return decodeTextFile(bytesOf(file, unreadable)).text.replace(/[\r\n]+$/, '');
}

function authorities(file: string): string {
  const bytes = bytesOf(file);
  try {
    const first = new X509Certificate(bytes);
    return bytes.includes('-----BEGIN') ? bytes.toString() : first.toString();
  } catch {
    throw unusable(file, ['enthält kein Zertifikat', 'holds no certificate'], CHECK_FILE);
  }
}

const NO_CLIENT_CERTIFICATE = [
  ['ergibt kein Client-Zertifikat mit Schlüssel', 'does not give a client certificate with its key'],
  [
    'konnektor.passphraseFile prüfen, und ob konnektor.key zum Zertifikat gehört.',
    'Check konnektor.passphraseFile, and that konnektor.key belongs to the certificate.',
  ],
] as const;

const UNKNOWN_CIPHER = [
  ['ist mit einem unbekannten Verfahren verschlüsselt', 'is encrypted with an unknown cipher'],
  [
    'Das Zertifikat erneut exportieren: als PEM, oder als PKCS#12 mit AES, 3DES oder RC2-40.',
    'Export the certificate again: as PEM, or as PKCS#12 with AES, 3DES or RC2-40.',
  ],
] as const;

const isUnsupported = (error: unknown): boolean => /unsupported/i.test(String(error));

async function clientCertificate(file: string, settings: KonnektorSettings): Promise<SecureContextOptions> {
  const { key, passphraseFile } = settings;
  const bytes = bytesOf(file);
  const passphrase = passphraseFile && secretIn(passphraseFile);
  const isPem = bytes.includes('-----BEGIN');
  const options = isPem
    ? { cert: bytes, key: key ? bytesOf(key) : bytes, passphrase }
    : { pfx: bytes, passphrase };
  try {
    createSecureContext(options);
    return options;
  } catch (error) {
    if (isPem || !isUnsupported(error)) throw unusable(file, ...NO_CLIENT_CERTIFICATE);
  }
  const { pemOfPkcs12 } = await import('./pkcs12.js');
  try {
    const pem = pemOfPkcs12(bytes, passphrase);
    if (pem && createSecureContext(pem)) return pem;
  } catch (error) {
    if (isUnsupported(error)) throw unusable(file, ...UNKNOWN_CIPHER);
  }
  throw unusable(file, ...NO_CLIENT_CERTIFICATE);
}

const wrongHeaders = (de: string, en: string): ProblemError => ProblemError.from(unusableHeaders([de, en]));

/** A fault does not name this file: someone may have given a header's value in the place of its path. */
function headersIn(file: string): Record<string, string> {
  const text = secretIn(file, (cause) =>
    wrongHeaders(
      `nennt eine Datei, die nicht lesbar ist (${cause})`,
      `names a file that cannot be read (${cause})`,
    ),
  );
  const lines = text
    .split(/\r\n?|\n/)
    .map((line, index) => ({ line: line.trim(), number: index + 1 }))
    .filter(({ line }) => line !== '' && !line.startsWith('#'));
  if (lines.length === 0) throw wrongHeaders('nennt eine Datei ohne Header', 'names a file with no header');
  const headers = lines.map(({ line }) => {
    const [, name = '', value = ''] = /^([^:\s]*)\s*:(.*)$/.exec(line) ?? [];
    return [name, value.trim()] as const;
  });
  const fault = headerFault(headers);
  if (!fault) return Object.fromEntries(headers);
  const [[de, en], number] = [fault.words, lines[fault.index]?.number];
  throw wrongHeaders(`${de}, in Zeile ${number} der Datei`, `${en}, in line ${number} of its file`);
}

function headersOf({ user, passwordFile, headers = {} }: KonnektorSettings): Credentials['headers'] {
  const given = typeof headers === 'string' ? headersIn(headers) : headers;
  if (!user || !passwordFile) return given;
  if (Object.keys(given).some((name) => name.toLowerCase() === 'authorization'))
    throw wrongHeaders(
      'darf neben konnektor.user keinen Header Authorization haben',
      'must not have the header Authorization beside konnektor.user',
    );
  const login = Buffer.from(`${user}:${secretIn(passwordFile)}`).toString('base64');
  return { ...given, Authorization: `Basic ${login}` };
}

export async function loadCredentials(settings: KonnektorSettings): Promise<Credentials> {
  const { ca, cert } = settings;
  const headers = headersOf(settings);
  const options = {
    ...(ca && { ca: authorities(ca) }),
    ...(cert && (await clientCertificate(cert, settings))),
  };
  return {
    headers,
    context: (maxVersion) => createSecureContext({ ...options, ecdhCurve: CURVES, maxVersion }),
  };
}
