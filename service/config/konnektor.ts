/** The settings of a Konnektor. */
import type { KonnektorSettings } from '../core/model/konnektor.js';
import { headerFault } from '../support/header-list.js';
import { SetupError } from '../support/setup-error.js';
import type { Setting } from './setting.js';
import * as value from './values.js';

/** The message never quotes the value, which may hold a password. */
function url(given: unknown): string {
  const text = value.text(given);
  const whole = text.includes('://') ? text : `https://${text}`;
  const parsed = URL.canParse(whole) ? new URL(whole) : undefined;
  if (text.includes('@'))
    throw new value.WrongValue('must not hold a login; set konnektor.user and konnektor.passwordFile');
  if (!parsed || !/^https?:$/.test(parsed.protocol) || parsed.search || parsed.hash)
    throw new value.WrongValue('must be an address such as https://konnektor.example');
  return parsed.origin + parsed.pathname.replace(/\/(connector\.sds)?$/, '');
}

function fingerprint(given: unknown): string {
  const hex = value.text(given).replace(/[\s:]/g, '').toLowerCase();
  if (/^[0-9a-f]{64}$/.test(hex)) return hex;
  throw new value.WrongValue('must be a SHA-256 fingerprint of 64 hex digits');
}

/** ConnectorCommon.xsd allows 64 characters. */
function contextId(given: unknown): string {
  const id = value.text(given);
  if ([...id].length <= 64) return id;
  throw new value.WrongValue('must have at most 64 characters');
}

function user(given: unknown): string {
  const name = value.text(given);
  if (!name.includes(':')) return name;
  throw new value.WrongValue('must not hold a colon; the password belongs in konnektor.passwordFile');
}

/** As a JSON number it would lose its last digits. */
function iccsn(given: unknown): string {
  const digits = typeof given === 'string' ? given.replace(/[\s-]/g, '') : '';
  if (/^\d{20}$/.test(digits)) return digits;
  throw new value.WrongValue('must be an ICCSN of 20 digits, which in the file needs quotes');
}

/** A text names a file, since every user can see a flag's value in the process list. No message quotes a header. */
function headers(given: unknown, folder: string): KonnektorSettings['headers'] {
  if (typeof given === 'object' && given !== null && !Array.isArray(given)) {
    const fault = headerFault(Object.entries(given));
    if (fault) throw new value.WrongValue(fault.words[1]);
    return { ...given };
  }
  // One letter before a colon is a drive.
  if (typeof given === 'string' && /^\s*(?![\w-]{2,}\s*[:=]|[{[])\S/.test(given))
    return value.file(given, folder);
  throw new value.WrongValue(
    'must name a file with a line "Name: value" for each header; in the configuration file it may also be an object',
  );
}

// prettier-ignore
export const KONNEKTOR_SETTINGS: readonly Setting[] = [
  { key: 'konnektor.url', flag: 'konnektor-url', argument: 'URL', read: url, help: 'Address of the Konnektor' },
  { key: 'konnektor.mandantId', flag: 'konnektor-mandant-id', argument: 'ID', read: contextId, help: 'Call context: the Mandant' },
  { key: 'konnektor.clientSystemId', flag: 'konnektor-client-system-id', argument: 'ID', read: contextId, help: 'Call context: the client system' },
  { key: 'konnektor.workplaceId', flag: 'konnektor-workplace-id', argument: 'ID', read: contextId, help: 'Call context: the workplace, whose terminals are used' },
  { key: 'konnektor.fingerprint', flag: 'konnektor-fingerprint', argument: 'SHA256', read: fingerprint, help: "Pins the Konnektor's certificate" },
  { key: 'konnektor.ca', flag: 'konnektor-ca', argument: 'FILE', read: value.file, help: 'Authorities (PEM) to trust for its certificate' },
  { key: 'konnektor.user', flag: 'konnektor-user', argument: 'NAME', read: user, help: 'User name for the Konnektor' },
  { key: 'konnektor.passwordFile', flag: 'konnektor-password-file', argument: 'FILE', read: value.file, help: "File with that user's password" },
  { key: 'konnektor.cert', flag: 'konnektor-cert', argument: 'FILE', read: value.file, help: 'Client certificate (PEM or PKCS#12)' },
  { key: 'konnektor.key', flag: 'konnektor-key', argument: 'FILE', read: value.file, help: 'Its private key (PEM), if in a file of its own' },
  { key: 'konnektor.passphraseFile', flag: 'konnektor-passphrase-file', argument: 'FILE', read: value.file, help: 'File with the passphrase of the key or PKCS#12' },
  { key: 'konnektor.headers', flag: 'konnektor-headers', argument: 'FILE', read: headers, help: 'File with headers for a proxy, as lines "Name: value"' },
  { key: 'konnektor.practiceCard', flag: 'konnektor-practice-card', argument: 'ICCSN', read: iccsn, help: 'The SMC-B to read with, where there are several' },
  { key: 'konnektor.allowPlainHttp', flag: 'konnektor-allow-plain-http', read: value.flag, help: 'Allow an http:// address, without encryption' },
  { key: 'konnektor.readOnInsertion', flag: 'konnektor-read-on-insertion', read: value.flag, help: 'Read unasked; only where no other software does' },
  { key: 'konnektor.readTimeoutSeconds', flag: 'konnektor-read-timeout-seconds', argument: 'SECONDS', read: value.decimal(1, 600), help: 'How long a read or an online check may take (90)' },
  { key: 'konnektor.yieldSeconds', flag: 'konnektor-yield-seconds', argument: 'SECONDS', read: value.decimal(0, 30), help: 'How long a new card is left to the practice system (2)' },
];

const NEEDS = [
  ['user', 'passwordFile'],
  ['passwordFile', 'user'],
  ['key', 'cert'],
  ['passphraseFile', 'cert'],
] as const;

/** Throws a SetupError for settings that do not fit together. What is only incomplete is for `konnektor setup`. */
export function checkKonnektor(settings: KonnektorSettings): void {
  for (const [key, needed] of NEEDS)
    if (settings[key] && !settings[needed])
      throw new SetupError(`konnektor.${key} needs konnektor.${needed}`);
  if (!settings.url?.startsWith('http:')) return;
  if (!settings.allowPlainHttp)
    throw new SetupError(
      'konnektor.url would send patient data unencrypted; use https://, or set konnektor.allowPlainHttp',
    );
  const secured = (['fingerprint', 'ca', 'user', 'cert', 'headers'] as const).find((key) => settings[key]);
  if (secured) throw new SetupError(`konnektor.${secured} needs an https:// address in konnektor.url`);
}
