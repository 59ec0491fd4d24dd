/** The commands' side of api/access/proof.ts: is it the gateway that answers on this connection? */
import { randomBytes } from 'node:crypto';
import { callerProof, isSameSecret, serviceProof } from '../api/access/proof.js';
import { digest } from '../api/access/tokens.js';
import { type Fault, ProblemError } from '../core/problems/fault.js';

export const OTHER_PROGRAM: Fault = {
  reason: 'service-unavailable',
  detail: {
    de: 'Auf dem Port antwortet ein anderes Programm.',
    en: 'Another program answers on the port.',
  },
};

const NEEDS_RESTART: Fault = {
  reason: 'service-unavailable',
  detail: {
    de: 'Der laufende Dienst ist älter als dieser Befehl und kann sich nicht ausweisen. Bitte den Dienst neu starten.',
    en: 'The running service is older than this command, and cannot prove who it is. Restart the service.',
  },
  remedy: {
    de: 'Den Dienst neu starten, damit die installierte Version läuft.',
    en: 'Restart the service, so that the installed version runs.',
  },
};

const UNKNOWN_TOKEN: Fault = {
  reason: 'unauthorized',
  detail: {
    de: 'Der Dienst auf diesem Port kennt das Token nicht. Er kann einem anderen Benutzer gehören oder einen anderen Zustandsordner haben.',
    en: "The service on this port does not know the token. It may be another user's, or have another state folder.",
  },
};

const passedOn = (endpoint: string): Fault => ({
  reason: 'service-unavailable',
  detail: {
    de: `Auf dem Port antwortet ein anderes Programm, das Anfragen an den Dienst unter ${endpoint} weitergibt.`,
    en: `Another program answers on the port, and passes requests on to the service at ${endpoint}.`,
  },
  remedy: {
    de: 'Port und Adresse des Dienstes angeben. Ist die Weiterleitung gewollt, das Token in EGK_GATEWAY_TOKEN setzen.',
    en: "Name the service's own port and address. If the forwarding is meant, put the token into EGK_GATEWAY_TOKEN.",
  },
});

export interface ProofAnswer {
  status?: number;
  text: string;
  /** Where this connection leads. Absent where the service may stand behind a container's port or a tunnel. */
  expectedEndpoint?: string;
}

function fieldsOf(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}

/** Gives the body for POST /v1/proof, and the check of its answer, which throws unless the token may be sent. */
export function challengeFor(token: string): { body: string; check(answer: ProofAnswer): void } {
  const [key, nonce] = [digest(token), randomBytes(32).toString('hex')];
  const faultIn = ({ status, text, expectedEndpoint }: ProofAnswer): Fault | undefined => {
    const { reason, endpoint, proof } = fieldsOf(text);
    // An earlier release takes the route for one that needs a token.
    if (status === 401 && reason === 'unauthorized') return NEEDS_RESTART;
    if (status !== 200 || typeof endpoint !== 'string') return OTHER_PROGRAM;
    if (typeof proof !== 'string') return UNKNOWN_TOKEN;
    if (!isSameSecret(proof, serviceProof(key, nonce, endpoint))) return OTHER_PROGRAM;
    return expectedEndpoint === undefined || endpoint === expectedEndpoint ? undefined : passedOn(endpoint);
  };
  return {
    body: JSON.stringify({ nonce, proof: callerProof(key, nonce) }),
    check(answer) {
      const fault = faultIn(answer);
      if (fault) throw ProblemError.from(fault);
    },
  };
}
