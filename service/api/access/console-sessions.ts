/** Signing in to the console: a link's code is exchanged for a session, so the browser never gets the owner's token. */
import { ProblemError } from '../../core/problems/fault.js';
import type { Clock } from '../../support/clock.js';
import { type Caller, Revocation } from './caller.js';
import { digest, newSecret } from './tokens.js';

/** Long enough for a browser's first start on a slow computer. */
export const CODE_SECONDS = 120;
/** A long working day. */
export const SESSION_HOURS = 12;

interface Session {
  caller: Caller;
  revocation: Revocation;
  endsAtMs: number;
}

/**
 * Both live in memory only. An open console keeps calling its port while the service is stopped, so its token must be
 * worthless to whoever listens there then.
 */
export class ConsoleSessions {
  /** When each code expires, by its digest. */
  readonly #codes = new Map<string, number>();
  /** By the digest of their tokens. */
  readonly #sessions = new Map<string, Session>();

  constructor(private readonly now: Clock) {}

  /** A code works once and briefly, so that a browser's history holds nothing of use. */
  makeCode(): string {
    const code = newSecret().slice(0, 32);
    this.#codes.set(digest(code), this.now().ms + CODE_SECONDS * 1000);
    return code;
  }

  signIn(code: string): { token: string; expiresAt: string } {
    this.expire();
    if (!this.#codes.delete(digest(code))) {
      throw new ProblemError('unauthorized', {
        detail: {
          de: 'Dieser Link wurde schon benutzt oder ist abgelaufen.',
          en: 'This link has been used or has expired.',
        },
        remedy: { de: 'Die Konsole neu öffnen.', en: 'Open the console anew.' },
      });
    }
    const token = newSecret();
    const revocation = new Revocation();
    const { ms, date } = this.now();
    const lastsMs = SESSION_HOURS * 3_600_000;
    const caller: Caller = { role: 'session', mayErase: true, revoked: revocation.signal };
    this.#sessions.set(digest(token), { caller, revocation, endsAtMs: ms + lastsMs });
    return { token, expiresAt: new Date(date + lastsMs).toISOString() };
  }

  signOut(caller: Caller | undefined): void {
    this.#end((session) => session.caller === caller);
  }

  find(tokenDigest: string): Caller | undefined {
    if (!this.#sessions.has(tokenDigest)) return undefined;
    this.expire();
    return this.#sessions.get(tokenDigest)?.caller;
  }

  /** Drops the codes, and ends the sessions, whose time is up. */
  expire(): void {
    const { ms } = this.now();
    for (const [key, expiresAtMs] of this.#codes) if (expiresAtMs <= ms) this.#codes.delete(key);
    this.#end(({ endsAtMs }) => endsAtMs <= ms);
  }

  #end(isMeant: (session: Session) => boolean): void {
    for (const [key, session] of this.#sessions) {
      if (!isMeant(session)) continue;
      this.#sessions.delete(key);
      session.revocation.revoke();
    }
  }
}
