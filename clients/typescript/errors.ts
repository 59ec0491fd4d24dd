import type { Language, Problem, Reason } from './types.js';

export type ErrorKind = 'problem' | 'not-running' | 'not-paired' | 'blocked-by-browser';

/** What keeps a page from reaching the service. */
export type Blocker = 'permission' | 'insecure-page' | 'mixed-content' | 'content-security-policy';

/** Every call rejects with this, unless its signal was aborted. The message is for a person to read. */
export class GatewayError extends Error {
  override readonly name: string = 'GatewayError';
  readonly kind: ErrorKind;
  /** The problem's reason for the kind `problem`, else the kind. */
  readonly reason: Reason | Exclude<ErrorKind, 'problem'>;
  readonly remedy: string;
  /** Always there for the kind `problem`. */
  readonly problem?: Problem;
  /** Always there for the kind `blocked-by-browser`. */
  readonly blocker?: Blocker;

  constructor(
    kind: ErrorKind,
    message: string,
    {
      remedy,
      problem,
      blocker,
      cause,
    }: { remedy: string; problem?: Problem; blocker?: Blocker; cause?: unknown },
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.kind = kind;
    this.reason = problem?.reason ?? kind;
    this.remedy = remedy;
    this.problem = problem;
    this.blocker = blocker;
  }
}

export type Obstacle = 'not-running' | 'interrupted' | 'other-program' | 'not-paired' | 'asking' | Blocker;

type Wording = readonly [message: string, remedy: string];

const WORDING: Record<Obstacle, Record<Language, Wording>> = {
  'not-running': {
    de: ['egk-gateway antwortet nicht.', 'Den Dienst starten. Adresse, Port und ggf. Zertifikat prüfen.'],
    en: ['egk-gateway does not answer.', 'Start the service. Check its address, port and any certificate.'],
  },
  interrupted: {
    de: ['Die Verbindung zu egk-gateway ist abgebrochen.', 'Erneut versuchen.'],
    en: ['The connection to egk-gateway broke off.', 'Try again.'],
  },
  'other-program': {
    de: ['Unter dieser Adresse antwortet ein anderes Programm.', 'Adresse und Port von egk-gateway prüfen.'],
    en: ['Another program answers at this address.', 'Check the address and port of egk-gateway.'],
  },
  'not-paired': {
    de: [
      'Diese Anwendung ist nicht mit egk-gateway gekoppelt.',
      'Die Anwendung koppeln oder ihr ein gültiges Token geben.',
    ],
    en: [
      'This application is not paired with egk-gateway.',
      'Pair the application, or give it a valid token.',
    ],
  },
  asking: {
    de: [
      'Der Browser fragt, ob diese Seite auf Programme dieses Geräts zugreifen darf.',
      'Die Frage neben der Adresszeile bejahen. Steht dort keine, prüfen, ob der Dienst läuft.',
    ],
    en: [
      'The browser is asking whether this page may reach programs on this device.',
      'Allow it, next to the address bar. If there is no such question, check that the service is running.',
    ],
  },
  permission: {
    de: [
      'Der Browser lässt diese Seite nicht auf Programme dieses Geräts zugreifen.',
      'Den Zugriff in den Website-Einstellungen erlauben. Ein iframe braucht allow="loopback-network".',
    ],
    en: [
      'The browser does not let this page reach programs on this device.',
      'Allow the access in the site settings. An iframe needs allow="loopback-network".',
    ],
  },
  'insecure-page': {
    de: [
      'Eine Seite ohne HTTPS darf egk-gateway meist nicht erreichen.',
      'Die Seite über HTTPS öffnen und prüfen, ob der Dienst läuft.',
    ],
    en: [
      'A page without HTTPS is mostly not allowed to reach egk-gateway.',
      'Open the page over HTTPS, and check that the service is running.',
    ],
  },
  'mixed-content': {
    de: [
      'Der Browser lässt eine HTTPS-Seite diese Adresse nicht ohne TLS aufrufen.',
      'egk-gateway mit TLS betreiben und seine https-Adresse verwenden.',
    ],
    en: [
      'The browser does not let an HTTPS page call this address without TLS.',
      'Run egk-gateway with TLS, and use its https address.',
    ],
  },
  'content-security-policy': {
    de: [
      'Die Content Security Policy dieser Seite verbietet den Zugriff auf egk-gateway.',
      'Die http- und die ws-Adresse des Dienstes in connect-src aufnehmen.',
    ],
    en: [
      "This page's Content Security Policy forbids access to egk-gateway.",
      "Add the service's http and ws addresses to connect-src.",
    ],
  },
};

/** `cause` is the transport's error, or the error for the problem that the service answered with. */
export function obstacleError(obstacle: Obstacle, language: Language, cause?: unknown): GatewayError {
  const [message, remedy] = WORDING[obstacle][language];
  if (obstacle === 'not-paired') return new GatewayError(obstacle, message, { remedy, cause });
  if (obstacle === 'not-running' || obstacle === 'interrupted' || obstacle === 'other-program')
    return new GatewayError('not-running', message, { remedy, cause });
  const blocker = obstacle === 'asking' ? 'permission' : obstacle;
  return new GatewayError('blocked-by-browser', message, { remedy, blocker });
}

export function problemError(problem: Problem): GatewayError {
  return new GatewayError('problem', problem.detail, { remedy: problem.remedy, problem });
}

export function hasReason(error: unknown, ...reasons: GatewayError['reason'][]): boolean {
  return error instanceof GatewayError && reasons.includes(error.reason);
}
