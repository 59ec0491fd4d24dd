/** The call context, which the Konnektor's administrator has assigned to each other and to terminals. */
export interface KonnektorContext {
  mandantId: string;
  clientSystemId: string;
  workplaceId: string;
}

export const CONTEXT_KEYS = ['mandantId', 'clientSystemId', 'workplaceId'] as const;

/** How to reach a practice's Konnektor. Without a URL there is none. Secrets appear as paths, except in `headers`. */
export interface KonnektorSettings extends Partial<KonnektorContext> {
  /** Without the directory's file name, and without a closing slash. */
  url?: string;
  /** SHA-256 of its certificate, in lower-case hex. */
  fingerprint?: string;
  ca?: string;
  user?: string;
  passwordFile?: string;
  /** PEM or PKCS#12. */
  cert?: string;
  key?: string;
  passphraseFile?: string;
  /** For a proxy in front of it: the headers by name, or the file that lists them. The values are secrets. */
  headers?: Readonly<Record<string, string>> | string;
  /** The ICCSN of the SMC-B to read with. */
  practiceCard?: string;
  allowPlainHttp?: boolean;
  readOnInsertion?: boolean;
  readTimeoutSeconds?: number;
  /** For how long a newly listed card is left to the practice system. */
  yieldSeconds?: number;
}
