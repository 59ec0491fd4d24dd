/** Puts a screen into words. The verdict and every remedy are the service's. */
import type { Problem, ReadCard } from '../index.js';
import { DESK_TEXTS, ENTITLEMENT_TEXTS, verdictOf, type Words } from '../texts.js';
import type { Outcome, Screen } from './screen.js';

/** What only the element says. */
export const OWN_TEXTS = {
  connecting: ['Verbindung zum Kartenleser …', 'Connecting to the card reader …'],
  connectingHint: [
    'Falls der Browser nach dem Zugriff auf dieses Gerät fragt, bitte zulassen.',
    'If the browser asks about access to this device, please allow it.',
  ],
  pairing: ['Bitte diese Anwendung erlauben', 'Please approve this application'],
  pairingHint: [
    '„eGK Gateway“ auf diesem Computer öffnen und unter „Anwendungen“ die Anfrage mit dieser Zahl erlauben.',
    'Open "eGK Gateway" on this computer, and under "Applications" approve the request with this number.',
  ],
  unavailable: ['Karten können nicht gelesen werden', 'Cards cannot be read'],
  notApproved: [
    'Die Anfrage dieser Anwendung wurde abgelehnt oder nicht rechtzeitig erlaubt.',
    "This application's request was declined, or not approved in time.",
  ],
  insertAgain: [
    'Bitte neu stecken und warten, bis der Name erscheint.',
    'Please insert it again, and wait until the name appears.',
  ],
  wrongUrl: [
    'Das Attribut url ist keine http- oder https-Adresse.',
    'The attribute url is not an http or https address.',
  ],
  mobileReader: [
    'Das Attribut reader nennt ein mobiles Terminal.',
    'The attribute reader names a mobile terminal.',
  ],
  tellVendor: ['Bitte dem Hersteller der Anwendung melden.', "Please tell the application's maker."],
  lastCard: ['Vorige Karte', 'Previous card'],
  otherCard: ['Es steckt noch eine andere Karte.', 'Another card is still in.'],
} as const;

export interface Message {
  /** A tone has a shape of its own as well as a colour. */
  symbol: 'good' | 'warn' | 'bad' | 'unknown' | 'card' | 'wait' | 'key';
  title: string;
  lines: Line[];
}

export interface Line {
  text: string;
  look?: 'strong' | 'small' | 'code' | 'late';
}

export type Translate = (words: Words) => string;

const nameOf = ({ person }: ReadCard): string =>
  [person.title, person.givenName, person.nameAddition, person.familyNamePrefix, person.familyName]
    .filter(Boolean)
    .join(' ');

/** A card that counts with a note must not look like one that was not read. */
const VERDICT_SYMBOLS = {
  valid: 'good',
  validWithNote: 'warn',
  invalid: 'bad',
  unproven: 'unknown',
} as const;

function cardMessage(card: ReadCard, t: Translate): Message {
  const { warnings, simulated } = card;
  const lines: Line[] = [{ text: nameOf(card), look: 'strong' }];
  // The first warning's remedy is the next step.
  warnings.forEach(({ message, remedy }, index) => {
    lines.push({ text: message, look: index === 0 ? undefined : 'small' });
    if (index === 0 && remedy) lines.push({ text: `${t(DESK_TEXTS.nextStep)}: ${remedy}`, look: 'strong' });
  });
  if (simulated) lines.push({ text: t(DESK_TEXTS.simulated), look: 'small' });
  const verdict = verdictOf(card);
  return { symbol: VERDICT_SYMBOLS[verdict], title: t(DESK_TEXTS[verdict]), lines };
}

function problemMessage({ title, remedy, entitlement, cardId }: Problem, t: Translate): Message {
  if (!entitlement) return { symbol: 'unknown', title, lines: [{ text: remedy }] };
  // A broken reader may hold no card at all.
  if (entitlement === 'unproven' && !cardId)
    return { symbol: 'unknown', title, lines: [{ text: remedy }, { text: t(ENTITLEMENT_TEXTS.unproven) }] };
  return {
    symbol: VERDICT_SYMBOLS[entitlement],
    title: t(DESK_TEXTS[entitlement]),
    lines: [
      { text: title },
      { text: `${t(DESK_TEXTS.nextStep)}: ${remedy}`, look: 'strong' },
      { text: t(ENTITLEMENT_TEXTS[entitlement]) },
    ],
  };
}

/** Small and without a symbol, so that nobody takes it for a verdict on the patient who is at the desk now. */
export function lastCardLines({ card, problem }: Outcome, t: Translate): Line[] {
  const { title, lines } = card ? cardMessage(card, t) : problemMessage(problem, t);
  return [`${t(OWN_TEXTS.lastCard)}: ${title}`, ...lines.map(({ text }) => text)].map((text) => ({
    text,
    look: 'small',
  }));
}

export function messageFor(screen: Screen, t: Translate): Message {
  const prompt = (symbol: Message['symbol'], title: Words, hint: Words, look?: Line['look']): Message => ({
    symbol,
    title: t(title),
    lines: [{ text: t(hint), look }],
  });
  switch (screen.state) {
    case 'connecting':
      return prompt('wait', OWN_TEXTS.connecting, OWN_TEXTS.connectingHint, 'late');
    case 'pairing': {
      const lines: Line[] = [{ text: screen.code, look: 'code' }, { text: t(OWN_TEXTS.pairingHint) }];
      return { symbol: 'key', title: t(OWN_TEXTS.pairing), lines };
    }
    case 'unavailable': {
      const { reason, message, remedy } = screen.error;
      if (reason === 'pairing-unknown')
        return prompt('unknown', OWN_TEXTS.unavailable, OWN_TEXTS.notApproved);
      return {
        symbol: 'unknown',
        title: t(OWN_TEXTS.unavailable),
        lines: [{ text: message }, { text: remedy, look: 'strong' }],
      };
    }
    case 'empty':
      return prompt('card', DESK_TEXTS.insertCard, DESK_TEXTS.insertCardHint);
    case 'ejected':
      return prompt('card', DESK_TEXTS.takeOutCard, DESK_TEXTS.handBack);
    case 'reading':
      return prompt('wait', DESK_TEXTS.reading, DESK_TEXTS.readingHint);
    case 'pulledEarly':
      return prompt('unknown', DESK_TEXTS.pulledEarly, OWN_TEXTS.insertAgain);
    case 'several':
      return prompt('unknown', DESK_TEXTS.severalCards, DESK_TEXTS.severalCardsHint);
    case 'card':
      return cardMessage(screen.card, t);
    case 'can': {
      const { reason, title } = screen.problem;
      return {
        symbol: reason === 'can-wrong' ? 'unknown' : 'key',
        title,
        lines: [{ text: t(DESK_TEXTS.canPlace) }],
      };
    }
    case 'problem':
      return problemMessage(screen.problem, t);
  }
}
