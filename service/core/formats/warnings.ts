/** What a format has to say about its own result, beside the card's warnings. */
import type { Card } from '../model/card.js';
import type { Text } from '../model/options.js';

export const FORMAT_WARNINGS = {
  'protected-data-unread': {
    de: 'Personengruppe und DMP wurden nicht gelesen. Dass dort 00 steht, sagt nichts über sie aus.',
    en: 'Person group and DMP were not read. The 00 in their place says nothing about them.',
  },
  'not-billable': {
    de: 'Mit diesen KVDT-Feldern lässt sich nicht abrechnen: Die Karte ist privat oder ungültig, oder ein Pflichtfeld fehlt.',
    en: 'These KVDT fields cannot be billed: the card is private or invalid, or a mandatory field is missing.',
  },
  'vsd-version-newer': {
    de: 'Das Prüfmodul der KBV warnt bei einer VSD-Version über 5.2.0 in Feld 3006.',
    en: "KBV's checker warns of a VSD version above 5.2.0 in field 3006.",
  },
  'value-cut': {
    de: 'Ein Name oder eine Anschrift wurde auf die Feldlänge von GDT oder KVDT gekürzt.',
    en: 'A name or an address was cut to the field length of GDT or KVDT.',
  },
  'identifier-too-long': {
    de: 'Eine Kennung ist länger als ihr GDT-Feld. Sie steht ungekürzt im Satz.',
    en: 'An identifier is longer than its GDT field. It stands in the record uncut.',
  },
} as const satisfies Record<string, Text>;

type FormatWarning = keyof typeof FORMAT_WARNINGS;

export const applying = (findings: Partial<Record<FormatWarning, boolean>>): string[] =>
  Object.entries(findings).flatMap(([code, applies]) => (applies ? [code] : []));

/** For a format that writes 00 where the card names no person group or DMP. */
export const protectedDataWarnings = ({ vsd }: Card): string[] =>
  applying({ 'protected-data-unread': vsd?.protectedData === false });
