/** Choices that the configuration makes and other folders act on. */

export type Language = 'de' | 'en';

/** A text in both languages. It never quotes a value from a card. */
export type Text = Readonly<Record<Language, string>>;

/** How old the next patient's card may be by default: time to insert the card first and open the patient's file second. */
export const NEXT_MAX_AGE_SECONDS = 120;

export type KvkRules = 'gematik' | 'mkt';

export interface SerialSettings {
  path: string;
  baud: number;
  /** Even where absent. */
  parity?: 'even' | 'none' | 'odd';
}

export interface CtapiSettings {
  library: string;
  ctn: number;
  pn: number;
  /** The Node executable that loads the library, where it is not the service's own. */
  node?: string;
}

/** Whose numbers stand in the last line of a form header. */
export interface Doctor {
  /** Chooses this entry in a request. */
  id: string;
  /** Betriebsstättennummer (BSNR). */
  siteNumber?: string;
  /** LANR, or the 3 to 9 places of MKT Anhang 2.3: digits, blanks and hyphens. */
  doctorNumber?: string;
}

export interface FormSettings {
  layout: 'kbv' | 'mkt';
  /** The first is the default. */
  doctors: readonly Doctor[];
  printDate: boolean;
  printVknr: boolean;
  /** Empty lines after each of the first six printed lines. */
  lineGaps: readonly number[];
  /** Distance of the first character cell from the corner of the PDF page. */
  offsetXMm: number;
  offsetYMm: number;
  pageWidthMm: number;
  pageHeightMm: number;
}

export const DEFAULT_FORM: FormSettings = {
  layout: 'kbv',
  doctors: [],
  printDate: true,
  printVknr: true,
  lineGaps: [1, 0, 0, 0, 1, 1],
  offsetXMm: 12,
  offsetYMm: 9.7,
  pageWidthMm: 148,
  pageHeightMm: 105,
};

export interface PrinterSettings {
  /** A device, or a file to append to. */
  path?: string;
  format: 'form-escp' | 'form-text';
  onInsertion: boolean;
  copies: number;
}
