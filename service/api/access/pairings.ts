import { randomInt, randomUUID } from 'node:crypto';
import type { Pairing, PairingTicket, PairingToken } from '../../core/model/pairing.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Clock } from '../../support/clock.js';
import type { GrantOf } from './grant-files.js';
import type { Grants } from './grants.js';
import type { LastUses } from './last-uses.js';
import { digest, newSecret } from './tokens.js';

const MINUTE_MS = 60_000;
const EXPIRY_MS = 5 * MINUTE_MS;
/** A waiting page asks for its token twice a second, and once a second in a hidden tab. */
const PAGE_GONE_MS = 10_000;

/** Few requests may bother a person. Those that the setting approves cost only a line in a file. */
const RATES = {
  byPerson: { perOriginAndMinute: 5, perMinute: 20, open: 50 },
  bySetting: { perOriginAndMinute: 120, perMinute: 240, open: 500 },
};

/** Every private window pairs anew, and nobody revokes those pairings. */
const MOST_APPROVED_BY_SETTING = 500;

interface Request extends Omit<Pairing, 'expiresAt' | 'pageGone'> {
  state: 'pending' | 'approved';
  code: string;
  secretDigest: string;
  expiresAtMs: number;
  lastAskedMs: number;
}

/** Pages that asked for access, and those that got it. Requests live in memory only. */
export class Pairings {
  #requests: Request[] = [];
  /** Kept apart from the requests, so that declining one does not make room for the next. */
  #asked: { origin: string; atMs: number; approvedBySetting?: boolean }[] = [];

  constructor(
    private readonly paired: Grants<'pairings'>,
    private readonly lastUses: LastUses,
    private readonly approveOrigins: readonly string[],
    private readonly now: Clock,
  ) {
    // What the setting has approved lasts only as long as the setting does.
    paired.revokeAll(
      ({ approvedBySetting, origin }) => !!approvedBySetting && !approveOrigins.includes(origin),
    );
  }

  hasOrigin(origin: string): boolean {
    return (
      this.approveOrigins.includes(origin) || this.paired.valid.some((pairing) => pairing.origin === origin)
    );
  }

  list(): Pairing[] {
    return [
      ...this.#open().map((request) => this.#shown(request)),
      ...this.paired.valid.map((pairing) => this.#asPaired(pairing)),
    ];
  }

  listUnsaved(): Pairing[] {
    return this.paired.unsaved.map((pairing) => this.#asPaired(pairing));
  }

  ask(
    origin: string,
    { name, mayErase: wantsErase = false }: { name?: string; mayErase?: boolean },
  ): PairingTicket {
    const { ms, date } = this.now();
    // Any program on this machine can claim an origin, so the right to erase always needs a person.
    const approvedBySetting = (this.approveOrigins.includes(origin) && !wantsErase) || undefined;
    this.#count(origin, ms, approvedBySetting);
    const [id, code, secret] = [randomUUID(), this.#newCode(), newSecret()];
    this.#requests.push({
      id,
      code,
      state: approvedBySetting ? 'approved' : 'pending',
      origin,
      ...(name && { name }),
      wantsErase,
      mayErase: false,
      approvedBySetting,
      createdAt: new Date(date).toISOString(),
      secretDigest: digest(secret),
      expiresAtMs: ms + EXPIRY_MS,
      lastAskedMs: ms,
    });
    const expiresAt = new Date(date + EXPIRY_MS).toISOString();
    return { id, code, secret, expiresAt, ...(approvedBySetting && { approved: true }) };
  }

  approve(id: string, { mayErase = false, readers }: { mayErase?: boolean; readers?: string[] }): Pairing {
    const approval = { state: 'approved', mayErase, readers, approvedBySetting: undefined };
    return this.#shown(Object.assign(this.#request(id), approval));
  }

  /** Works once, with the secret, from the origin that asked. */
  collect(id: string, origin: string | undefined, secret: string): PairingToken {
    const request = this.#request(id);
    if (request.origin !== origin || request.secretDigest !== digest(secret))
      throw new ProblemError('forbidden');
    request.lastAskedMs = this.now().ms;
    if (request.state === 'pending') throw new ProblemError('pairing-pending');
    const { name, mayErase, readers, approvedBySetting, createdAt } = request;
    if (approvedBySetting) this.#revokeLeastUsed();
    const token = newSecret();
    const tokenDigest = digest(token);
    this.paired.add({ id, origin, name, tokenDigest, mayErase, readers, approvedBySetting, createdAt });
    this.#drop(request);
    return { token, mayErase, readers };
  }

  /** Declines a request, or revokes a pairing. */
  remove(id: string): void {
    if (!this.paired.revoke(id)) this.#drop(this.#request(id));
  }

  #asPaired({ tokenDigest, ...pairing }: GrantOf<'pairings'>): Pairing {
    return { ...pairing, state: 'paired', lastUsedAt: this.lastUses.of(pairing.id) };
  }

  /** The expiry is counted from now, so that it stays true when the clock is set. */
  #shown({ secretDigest, expiresAtMs, lastAskedMs, ...pairing }: Request): Pairing {
    const { ms, date } = this.now();
    const expiresAt = new Date(Math.round((date + expiresAtMs - ms) / 1000) * 1000).toISOString();
    return { ...pairing, expiresAt, ...(ms - lastAskedMs > PAGE_GONE_MS && { pageGone: true }) };
  }

  #open(): Request[] {
    const { ms } = this.now();
    this.#requests = this.#requests.filter(({ expiresAtMs }) => expiresAtMs > ms);
    return this.#requests;
  }

  #request(id: string): Request {
    const request = this.#open().find((open) => open.id === id);
    if (!request) throw new ProblemError('pairing-unknown');
    return request;
  }

  #drop(request: Request): void {
    this.#requests = this.#requests.filter((other) => other !== request);
  }

  /** A page that loses its pairing this way pairs again by itself. */
  #revokeLeastUsed(): void {
    const lastSeen = ({ id, createdAt }: GrantOf<'pairings'>): string => this.lastUses.of(id) ?? createdAt;
    const surplus = this.paired.valid
      .filter(({ approvedBySetting }) => approvedBySetting)
      .sort((a, b) => lastSeen(b).localeCompare(lastSeen(a)))
      .slice(MOST_APPROVED_BY_SETTING - 1);
    this.paired.revokeAll((pairing) => surplus.includes(pairing));
  }

  #count(origin: string, nowMs: number, approvedBySetting: true | undefined): void {
    this.#asked = this.#asked.filter(({ atMs }) => atMs > nowMs - MINUTE_MS);
    const isOfKind = (other: { approvedBySetting?: boolean }): boolean =>
      other.approvedBySetting === approvedBySetting;
    const asked = this.#asked.filter(isOfKind);
    const { perOriginAndMinute, perMinute, open } = approvedBySetting ? RATES.bySetting : RATES.byPerson;
    if (
      asked.filter((other) => other.origin === origin).length >= perOriginAndMinute ||
      asked.length >= perMinute ||
      this.#open().filter(isOfKind).length >= open
    ) {
      throw new ProblemError('too-many-requests', {
        detail: {
          de: 'Es wurden zu viele Kopplungen angefragt.',
          en: 'Too many pairings have been requested.',
        },
      });
    }
    this.#asked.push({ origin, atMs: nowMs, approvedBySetting });
  }

  #newCode(): string {
    const code = String(randomInt(100_000, 1_000_000));
    return this.#requests.some((request) => request.code === code) ? this.#newCode() : code;
  }
}
