import type { Entitlement } from '../model/problem.js';

/** Title, text for a display of 26 characters, and remedy. */
type Wording = readonly [title: string, display: string, remedy: string];

export interface Entry {
  status: number;
  /** gematik's error number, where one fits. */
  code?: number;
  /** Trying again with the same card may help. */
  retryable?: true;
  /** For a problem that keeps a patient's card from counting (gemILF_PS 6.2.1). */
  entitlement?: Entitlement;
  de: Wording;
  en: Wording;
}
