import type { KonnektorSettings } from '../core/model/konnektor.js';
import type {
  CtapiSettings,
  FormSettings,
  KvkRules,
  PrinterSettings,
  SerialSettings,
} from '../core/model/options.js';

/** The checked settings of one run. docs/administrators/configuration.md describes each. */
export interface Config {
  /** The file that was read, if there was one. */
  file?: string;
  /** The keys that a flag, a variable or that file has set. */
  given: readonly string[];
  port: number;
  /** Empty means 127.0.0.1 and, where there is one, ::1. */
  listen: readonly string[];
  stateDir: string;
  /** The owner's token, where the environment gives it. */
  token?: string;
  demo: boolean;
  /** The demo has a simulated Konnektor too. */
  demoKonnektor: boolean;
  pcsc: boolean;
  pcscBinding: 'koffi' | 'pcsclite';
  /** Replaces the platform's PC/SC library. */
  pcscLibrary?: string;
  serial: readonly SerialSettings[];
  ctapi: readonly CtapiSettings[];
  konnektor: KonnektorSettings;
  allowOrigins: readonly string[];
  /** Their pairings need no person. */
  approveOrigins: readonly string[];
  allowHosts: readonly string[];
  ignoreReaders: readonly string[];
  /** Also connects to what is known to be no health card. */
  tryAllCards: boolean;
  kvkRules: KvkRules;
  retentionSeconds: number;
  logLevel: 'debug' | 'info' | 'warn' | 'error' | 'silent';
  /** Logs go to this file, rotated by size, instead of standard error. */
  logFile?: string;
  tls: { cert?: string; key?: string };
  printer: PrinterSettings;
  form: FormSettings;
}
