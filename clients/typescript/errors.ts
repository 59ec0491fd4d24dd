import type { Language, Problem, Reason } from './types.js';

export type ErrorKind = 'problem' | 'not-running' | 'not-paired' | 'blocked-by-browser' | 'too-old';

/** What keeps a page from reaching the service. */
export type Blocker = 'permission' | 'insecure-page' | 'mixed-content' | 'content-security-policy';

/** How the browser's question about access to this device stands. */
export type Permission = 'asking' | 'dismissed' | 'denied';

/** Every call rejects with this, unless its signal was aborted. The message is for a person to read. */
export class GatewayError extends Error {
  override readonly name: string = 'GatewayError';
  readonly kind: ErrorKind;
  /** The reason of `problem` if there is one, else the kind. */
  readonly reason: Reason | Exclude<ErrorKind, 'problem'>;
  readonly remedy: string;
  /** Always there for the kind `problem`, and for `too-old` if the service has refused a request. */
  readonly problem?: Problem;
  /** Always there for the kind `blocked-by-browser`. */
  readonly blocker?: Blocker;
  /** Always there for the blocker `permission`. */
  readonly permission?: Permission;

  constructor(
    kind: ErrorKind,
    message: string,
    {
      remedy,
      problem,
      blocker,
      permission,
      cause,
    }: { remedy: string; problem?: Problem; blocker?: Blocker; permission?: Permission; cause?: unknown },
  ) {
    super(message, cause === undefined ? undefined : { cause });
    this.kind = kind;
    this.reason = problem?.reason ?? kind;
    this.remedy = remedy;
    this.problem = problem;
    this.blocker = blocker;
    this.permission = permission;
  }
}

export type Obstacle =
  | 'not-running'
  | 'interrupted'
  | 'other-program'
  | 'not-paired'
  | 'too-old'
  | Permission
  | 'denied-in-frame'
  | Exclude<Blocker, 'permission'>;

type Wording = readonly [message: string, remedy: string];

/** Chrome 142 to 144 know only the last name. `local-network` is for a gateway on another computer. */
const IFRAME_ATTRIBUTE = 'allow="loopback-network; local-network; local-network-access"';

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
  'too-old': {
    de: ['egk-gateway ist für diese Anwendung zu alt.', 'Die aktuelle Version von egk-gateway installieren.'],
    en: ['egk-gateway is too old for this application.', 'Install the current version of egk-gateway.'],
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
  dismissed: {
    de: [
      'Die Frage des Browsers nach dem Zugriff auf dieses Gerät wurde ohne Antwort geschlossen.',
      'Erneut versuchen und den Zugriff zulassen. Kommt keine Frage, prüfen, ob der Dienst läuft.',
    ],
    en: [
      "The browser's question about access to this device was closed without an answer.",
      'Try again, and allow the access. If no question comes, check that the service is running.',
    ],
  },
  'denied-in-frame': {
    de: [
      'Der Browser lässt diese eingebettete Seite nicht auf Programme dieses Geräts zugreifen.',
      `Den Zugriff in den Website-Einstellungen erlauben. Das iframe braucht ${IFRAME_ATTRIBUTE}.`,
    ],
    en: [
      'The browser does not let this embedded page reach programs on this device.',
      `Allow the access in the site settings. The iframe needs ${IFRAME_ATTRIBUTE}.`,
    ],
  },
  denied: {
    de: [
      'Der Browser lässt diese Seite nicht auf Programme dieses Geräts zugreifen.',
      'Den Zugriff in den Website-Einstellungen erlauben.',
    ],
    en: [
      'The browser does not let this page reach programs on this device.',
      'Allow the access in the site settings.',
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
  if (obstacle === 'too-old') {
    // Callers may go by the service's reason, such as `route-unknown`.
    const problem = cause instanceof GatewayError ? cause.problem : undefined;
    return new GatewayError(obstacle, message, { remedy, problem, cause });
  }
  if (obstacle === 'not-running' || obstacle === 'interrupted' || obstacle === 'other-program')
    return new GatewayError('not-running', message, { remedy, cause });
  const block = obstacle === 'denied-in-frame' ? 'denied' : obstacle;
  const details =
    block === 'asking' || block === 'dismissed' || block === 'denied'
      ? { blocker: 'permission' as const, permission: block }
      : { blocker: block };
  return new GatewayError('blocked-by-browser', message, { remedy, ...details });
}

export function problemError(problem: Problem): GatewayError {
  return new GatewayError('problem', problem.detail, { remedy: problem.remedy, problem });
}

/** Whether the error has one of these reasons or kinds. */
export function hasReason(error: unknown, ...reasons: GatewayError['reason'][]): boolean {
  return error instanceof GatewayError && (reasons.includes(error.reason) || reasons.includes(error.kind));
}
