import type { Config } from '../../config/config.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Clock } from '../../support/clock.js';
import type { Log } from '../../support/log.js';
import { SetupError } from '../../support/setup-error.js';
import { type Caller, Revocation } from './caller.js';
import { ConsoleSessions } from './console-sessions.js';
import type { Grant } from './grant-files.js';
import { Grants } from './grants.js';
import { LastUses } from './last-uses.js';
import { Pairings } from './pairings.js';
import { callerProof, isSameSecret, serviceProof } from './proof.js';
import { digest } from './tokens.js';

/** A session's socket is closed at most this long after the session has ended. */
const EXPIRY_CHECK_MS = 2000;

const OWNER: Caller = { role: 'owner', mayErase: true, revoked: new Revocation().signal };

const ONLY_ITS_ORIGIN = {
  de: 'Dieses Token gilt nur für die Origin, mit der es gekoppelt wurde.',
  en: 'This token works only for the origin that it was paired with.',
};
const NO_ORIGIN = {
  de: 'Das Token eines Programms gilt nicht für Webseiten. Diese werden gekoppelt.',
  en: "A program's token does not work for web pages. Those are paired.",
};

/** Knows every token, and whose it is. */
export class Gate {
  readonly pairings: Pairings;
  readonly programs: Grants<'programs'>;
  readonly sessions: ConsoleSessions;
  readonly lastUses: LastUses;
  readonly #paired: Grants<'pairings'>;
  /** Of renewed pairings. Like the memory of a stay, it is not saved. */
  readonly #recipientIds = new Map<string, string>();
  readonly #ownerToken: string;
  readonly #expiryCheck: NodeJS.Timeout;

  constructor(
    ownerToken: string,
    { stateDir, approveOrigins }: Pick<Config, 'stateDir' | 'approveOrigins'>,
    now: Clock,
    log: Log,
  ) {
    this.#ownerToken = ownerToken;
    this.#paired = new Grants('pairings', stateDir, log);
    this.programs = new Grants('programs', stateDir, log);
    this.lastUses = new LastUses(stateDir, now, () => this.#applications.map(({ id }) => id));
    this.pairings = new Pairings(this.#paired, this.lastUses, approveOrigins, now);
    this.sessions = new ConsoleSessions(now);
    // Clients take their token from the same variable.
    if (this.#applications.some(({ tokenDigest }) => tokenDigest === digest(ownerToken)))
      throw new SetupError(
        "EGK_GATEWAY_TOKEN holds an application's token, which would become the owner's; unset it for the service",
      );
    this.#expiryCheck = setInterval(() => this.sessions.expire(), EXPIRY_CHECK_MS).unref();
  }

  /** How many revocations a restart would undo. */
  get unsaved(): number {
    return this.#paired.unsaved.length + this.programs.unsaved.length;
  }

  identify(token: string | undefined, origin: string | undefined): Caller {
    if (!token) throw new ProblemError('unauthorized');
    // Not by digest, which would take a sixth of a poll's time.
    if (isSameSecret(token, this.#ownerToken)) return OWNER;
    const wanted = digest(token);
    const session = this.sessions.find(wanted);
    if (session) return session;
    for (const grants of [this.#paired, this.programs]) {
      const grant = grants.valid.find(({ tokenDigest }) => tokenDigest === wanted);
      if (!grant) continue;
      if (grant.origin !== origin)
        throw new ProblemError('forbidden', { detail: grant.origin ? ONLY_ITS_ORIGIN : NO_ORIGIN });
      const { id: grantId, mayErase, readers: allowedReaders } = grant;
      this.lastUses.note(grantId);
      return {
        role: 'application',
        grantId,
        recipientId: this.#recipientIds.get(grantId) ?? grantId,
        mayErase,
        allowedReaders,
        revoked: grants.revokedSignal(grantId),
      };
    }
    throw new ProblemError('unauthorized');
  }

  /** A page that pairs again, as for more rights, must not get the patient whose card is still in a second time. */
  noteRenewal(pairingId: string, { recipientId }: Caller): void {
    const valid = new Set(this.#paired.valid.map(({ id }) => id));
    for (const id of this.#recipientIds.keys()) if (!valid.has(id)) this.#recipientIds.delete(id);
    if (recipientId !== undefined) this.#recipientIds.set(pairingId, recipientId);
  }

  /** The service's proof for the token that `proof` was made with. Undefined if it knows no such token. */
  prove(nonce: string, proof: string, endpoint: string): string | undefined {
    const known = [digest(this.#ownerToken), ...this.#applications.map(({ tokenDigest }) => tokenDigest)];
    const key = known.find((tokenDigest) => isSameSecret(proof, callerProof(tokenDigest, nonce)));
    return key && serviceProof(key, nonce, endpoint);
  }

  close(): void {
    clearInterval(this.#expiryCheck);
    this.#paired.close();
    this.programs.close();
    this.lastUses.save();
  }

  get #applications(): Grant[] {
    return [...this.#paired.valid, ...this.programs.valid];
  }
}
