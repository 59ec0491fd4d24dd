/** The words for each warning: what is the matter with a card that was read all the same, and what to do next. */
import type { Card, Warning } from '../model/card.js';
import type { Language, Text } from '../model/options.js';

interface Wording {
  message: Text;
  remedy: Text;
}

const ASK_FOR_ANOTHER: Text = {
  de: 'Nach einer anderen Karte fragen, etwa nach einem Kassenwechsel. Gibt es keine, an die Versicherung verweisen.',
  en: 'Ask for another card, as after a change of insurer. If there is none, refer the patient to the insurer.',
};

export const ASK_FOR_NEWER: Text = {
  de: 'Nach einer neueren Karte fragen. Gibt es keine, an die Krankenkasse verweisen.',
  en: 'Ask for a newer card. If there is none, refer the patient to the insurer.',
};

const COMPARE_NUMBER: Text = {
  de: 'Die Nummer mit dem Aufdruck der Karte vergleichen. Weicht sie ab, bei der Versicherung nachfragen.',
  en: 'Compare the number with the one printed on the card. If they differ, ask the insurer.',
};

const CHECK_AGAIN: Text = {
  de: 'Jetzt oder beim nächsten Besuch in diesem Quartal erneut online prüfen.',
  en: 'Check online again, now or at the next visit in this quarter.',
};

export const WARNINGS = {
  'coverage-ended': {
    message: {
      de: 'Der Versicherungsschutz ist laut Karte abgelaufen.',
      en: 'According to the card, cover has ended.',
    },
    remedy: ASK_FOR_ANOTHER,
  },
  'coverage-not-started': {
    message: {
      de: 'Der Versicherungsschutz hat laut Karte noch nicht begonnen.',
      en: 'According to the card, cover has not yet begun.',
    },
    remedy: ASK_FOR_ANOTHER,
  },
  'coverage-suspended': {
    message: {
      de: 'Der Anspruch auf Leistungen ruht laut Karte vollständig.',
      en: 'According to the card, cover is suspended.',
    },
    remedy: ASK_FOR_ANOTHER,
  },
  'generation-retired': {
    message: {
      de: 'Karten dieser Generation sind nicht mehr gültig. Bitte nach einer neueren Karte fragen.',
      en: 'Cards of this generation are no longer valid. Ask for a newer card.',
    },
    remedy: ASK_FOR_NEWER,
  },
  'vsd-version-retired': {
    message: {
      de: 'Versichertenstammdaten dieser Version dürfen nicht mehr abgerechnet werden.',
      en: 'Card data of this version may no longer be used for billing.',
    },
    remedy: ASK_FOR_NEWER,
  },
  'kvk-retired': {
    message: {
      de: 'Die KVK einer gesetzlichen Krankenkasse ist seit 2015 ungültig. Bitte nach der eGK fragen.',
      en: 'The KVK of a statutory insurer has been invalid since 2015. Ask for the eGK.',
    },
    remedy: ASK_FOR_NEWER,
  },
  'certificate-invalid': {
    message: {
      de: 'Eine frühere Onlineprüfung hat ergeben, dass diese Karte ungültig ist.',
      en: 'An earlier online check has found that this card is invalid.',
    },
    remedy: ASK_FOR_NEWER,
  },
  'coverage-restricted': {
    message: {
      de: 'Der Anspruch auf Leistungen ist laut Karte eingeschränkt.',
      en: 'According to the card, cover is restricted.',
    },
    remedy: {
      de: 'Vor der Behandlung der Ärztin oder dem Arzt Bescheid geben.',
      en: 'Tell the doctor before the treatment.',
    },
  },
  'online-check-failed': {
    message: {
      de: 'Die Onlineprüfung hat die Karte nicht bestätigt.',
      en: 'The online check did not confirm the card.',
    },
    remedy: CHECK_AGAIN,
  },
  'receipt-invalid': {
    message: {
      de: 'Der Prüfungsnachweis ist beschädigt und wurde weggelassen. Die Daten der Karte betrifft das nicht.',
      en: "The receipt of the online check is damaged and was left out. The card's data is not affected.",
    },
    remedy: CHECK_AGAIN,
  },
  'private-check-in': {
    message: {
      de: 'Die Daten stammen aus dem Online-Check-in einer privaten Krankenversicherung, nicht von einer Karte.',
      en: "The data comes from a private insurer's online check-in, not from a card.",
    },
    remedy: { de: 'Die Behandlung privat abrechnen.', en: 'Bill the patient privately.' },
  },
  'insurant-id-check-digit': {
    message: {
      de: 'Die Prüfziffer der Versicherten-ID stimmt nicht.',
      en: 'The check digit of the insurant id is wrong.',
    },
    remedy: COMPARE_NUMBER,
  },
  'insurer-id-check-digit': {
    message: {
      de: 'Die Prüfziffer der Kostenträgerkennung stimmt nicht.',
      en: 'The check digit of the insurer id is wrong.',
    },
    remedy: COMPARE_NUMBER,
  },
  'birth-date-unknown': {
    message: {
      de: 'Die Karte nennt kein Geburtsdatum. Bitte erfragen.',
      en: 'The card gives no birth date. Ask for it.',
    },
    remedy: {
      de: 'Das Geburtsdatum von Hand erfassen, wenn es bekannt ist.',
      en: 'Enter the birth date by hand, if it is known.',
    },
  },
  'field-invalid': {
    message: {
      de: 'Eine Angabe auf der Karte ist ungültig und wurde weggelassen.',
      en: 'A value on the card is invalid and was left out.',
    },
    remedy: {
      de: 'Die übernommenen Daten durchsehen und Fehlendes erfragen.',
      en: 'Look through the data that was taken over, and ask for what is missing.',
    },
  },
} as const satisfies Record<string, Wording>;

export type WarningCode = keyof typeof WARNINGS;

/** The results (E) of an online check, after gemILF_PS 4.3.4. */
export const ONLINE_RESULT = {
  updated: 1,
  upToDate: 2,
  updateImpossible: 3,
  certificateInvalid: 4,
  certificateNotCheckable: 5,
  offlineTooLong: 6,
} as const;

/** The failed checks that call for more than checking again. */
const BY_ONLINE_RESULT: Partial<Record<number, Wording>> = {
  [ONLINE_RESULT.certificateInvalid]: {
    message: {
      de: 'Die Onlineprüfung hat ergeben, dass diese Karte ungültig ist.',
      en: 'The online check has found that this card is invalid.',
    },
    remedy: ASK_FOR_NEWER,
  },
  [ONLINE_RESULT.offlineTooLong]: {
    message: {
      de: 'Die Karte konnte nicht online geprüft werden, weil der Konnektor schon zu lange offline ist.',
      en: 'The card could not be checked online, because the Konnektor has been offline for too long.',
    },
    remedy: {
      de: `${CHECK_AGAIN.de} Außerdem den IT-Dienstleister anrufen.`,
      en: `${CHECK_AGAIN.en} Call the IT service too.`,
    },
  },
};

export function wordsFor(
  code: WarningCode,
  { onlineCheck }: Pick<Card, 'onlineCheck'>,
  language: Language,
): Pick<Warning, 'message' | 'remedy'> {
  const special = code === 'online-check-failed' && BY_ONLINE_RESULT[onlineCheck?.result ?? 0];
  const { message, remedy } = special || WARNINGS[code];
  return { message: message[language], remedy: remedy[language] };
}

export const hasWarning = ({ warnings }: Card, code: WarningCode): boolean =>
  warnings.some((warning) => warning.code === code);

export function inLanguage(card: Card, language: Language): Card {
  const warnings = card.warnings.map((warning) => ({
    ...warning,
    ...wordsFor(warning.code as WarningCode, card, language),
  }));
  return { ...card, warnings };
}
