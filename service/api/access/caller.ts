import { setMaxListeners } from 'node:events';
import { ProblemError } from '../../core/problems/fault.js';

/** Who is asking. */
export interface Caller {
  /** A console session has the owner's rights for a while. An application is a pairing or a program. */
  role: 'owner' | 'session' | 'application';
  /** Of an application. */
  grantId?: string;
  /** Under which the cards that an application has had are remembered. A renewed pairing keeps that of the old one. */
  recipientId?: string;
  mayErase: boolean;
  /** The only readers that it may see. Absent means all. */
  allowedReaders?: readonly string[];
  /** Aborts with the problem `unauthorized` when the token is revoked or the session ends. */
  revoked: AbortSignal;
}

/** The means to end all that is under way with one token. */
export class Revocation {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;

  constructor() {
    // Each waiting request and each socket of the token listens.
    setMaxListeners(0, this.signal);
  }

  revoke(): void {
    this.#controller.abort(new ProblemError('unauthorized'));
  }
}
