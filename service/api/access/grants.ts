/** The tokens that were handed out to one kind of application. */
import { saving } from '../../core/problems/system-error.js';
import type { Log } from '../../support/log.js';
import { forceStateFile, isWritable, writeStateFile } from '../../support/state-files.js';
import { Revocation } from './caller.js';
import { grantFile, type GrantOf, grantsJson, type Kind, loadGrants } from './grant-files.js';

const RETRY_MS = 2000;

const IN_FORCE = {
  de: 'Der Zugriff ist entzogen, und der Dienst versucht weiter, das zu speichern. Startet er vorher neu, gilt das Token wieder.',
  en: 'The access is revoked, and the service keeps trying to save that. If it restarts before, the token works again.',
};

/** A token works only once it is saved, and stops working whether or not that can be saved. */
export class Grants<K extends Kind> {
  #valid: readonly GrantOf<K>[];
  #unsaved: readonly GrantOf<K>[] = [];
  #retry?: NodeJS.Timeout;
  readonly #revocations = new Map<string, Revocation>();
  readonly #file: string;

  constructor(
    private readonly kind: K,
    stateDir: string,
    private readonly log: Log,
  ) {
    this.#file = grantFile(kind, stateDir);
    this.#valid = loadGrants(kind, stateDir);
    if (this.#valid.length > 0 && !isWritable(this.#file))
      log.warn(
        { file: this.#file },
        'this file cannot be written; a token that was revoked meanwhile works again',
      );
  }

  get valid(): readonly GrantOf<K>[] {
    return this.#valid;
  }

  /** Revoked, but still in the file. */
  get unsaved(): readonly GrantOf<K>[] {
    return this.#unsaved;
  }

  add(grant: GrantOf<K>): void {
    const valid = [...this.#valid, grant];
    saving(() => writeStateFile(this.#file, grantsJson(this.kind, valid)));
    this.#valid = valid;
    this.#saved();
  }

  /** Tells whether it knows the id. Throws not-saved, also when repeated, until the file is written. */
  revoke(id: string): boolean {
    const grant = this.#valid.find((one) => one.id === id);
    if (!grant && !this.#unsaved.some((one) => one.id === id)) return false;
    this.#withdraw((one) => one === grant);
    saving(() => this.#force(), IN_FORCE);
    return true;
  }

  /** Revokes where no person waits for the result. If that cannot be saved, the log says so. */
  revokeAll(isMeant: (grant: GrantOf<K>) => boolean): void {
    this.#withdraw(isMeant);
    this.#tryAgain();
  }

  #withdraw(isMeant: (grant: GrantOf<K>) => boolean): void {
    const meant = this.#valid.filter(isMeant);
    this.#valid = this.#valid.filter((grant) => !meant.includes(grant));
    this.#unsaved = [...this.#unsaved, ...meant];
    for (const { id } of meant) {
      this.#revocations.get(id)?.revoke();
      this.#revocations.delete(id);
    }
  }

  revokedSignal(id: string): AbortSignal {
    const revocation = this.#revocations.get(id) ?? new Revocation();
    this.#revocations.set(id, revocation);
    return revocation.signal;
  }

  /** The last chance before the service stops. */
  close(): void {
    this.#tryAgain();
    clearInterval(this.#retry);
    for (const { id } of this.#unsaved)
      this.log.error(
        { id, file: this.#file },
        'a revocation was never saved; revoke again after the next start',
      );
  }

  #force(): void {
    try {
      forceStateFile(this.#file, grantsJson(this.kind, this.#valid));
    } catch (error) {
      if (!this.#retry) this.log.error({ cause: (error as Error).message }, 'a revocation is not saved yet');
      this.#retry ??= setInterval(() => this.#tryAgain(), RETRY_MS).unref();
      throw error;
    }
    this.#saved();
  }

  #tryAgain(): void {
    try {
      if (this.#unsaved.length > 0) this.#force();
    } catch {
      // The log has it already.
    }
  }

  #saved(): void {
    if (this.#retry) this.log.info({ file: this.#file }, 'the revocation is saved');
    clearInterval(this.#retry);
    this.#retry = undefined;
    this.#unsaved = [];
  }
}
