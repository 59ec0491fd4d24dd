/** The card's field names and codes in words. A name that is missing here is shown as it is. */
import { t } from '../language.js';

type Words = Readonly<Record<string, readonly [de: string, en: string]>>;

const FIELDS: Words = {
  private: ['Private Versicherung', 'Private insurance'],
  payerType: ['Kostenträgertyp', 'Payer type'],
  tariff: ['Tarifart', 'Tariff'],
  associationTariff: ['PKV-Verbandstarif', 'Association tariff'],
  subsidy: ['Beihilfeberechtigung', 'Civil service subsidy'],
  civilServiceFund: ['KVB / PBeaK', 'KVB / PBeaK'],
  inpatient: ['Stationär', 'Inpatient'],
  clinicCard: ['ClinicCard', 'ClinicCard'],
  accommodation: ['Unterbringung', 'Accommodation'],
  type: ['Art', 'Kind'],
  maximumAmount: ['Höchstsatz in Euro', 'Maximum in euros'],
  percent: ['Prozent', 'Per cent'],
  medicalTreatment: ['Ärztliche Behandlung', 'Medical treatment'],
  generalServicesPercent: ['Allgemeine Leistungen in Prozent', 'General services in per cent'],
  contractNumber: ['Vertragsnummer', 'Contract number'],
  personNumber: ['Personennummer', 'Person number'],
  costReimbursement: ['Kostenerstattung', 'Cost reimbursement'],
  medical: ['Ärztlich', 'Medical'],
  dental: ['Zahnärztlich', 'Dental'],
  prescribed: ['Veranlasste Leistungen', 'Prescribed services'],
  coPayment: ['Zuzahlung', 'Co-payment'],
  exempt: ['Befreit', 'Exempt'],
  validUntil: ['Gültig bis', 'Valid until'],
  selectiveContracts: ['Selektivverträge', 'Selective contracts'],
  kinds: ['Arten', 'Kinds'],
  suspension: ['Ruhender Anspruch', 'Suspended cover'],
  start: ['Beginn', 'Start'],
  end: ['Ende', 'End'],
  insurerName: ['Kassenname', 'Insurer name'],
  insurerNumber: ['Kassennummer', 'Insurer number'],
  vknr: ['VKNR', 'VKNR'],
  insurantNumber: ['Versichertennummer', 'Insurant number'],
  status: ['Status', 'Status'],
  statusSupplement: ['Statusergänzung', 'Status supplement'],
  title: ['Titel', 'Title'],
  givenName: ['Vorname', 'Given name'],
  nameAddition: ['Namenszusatz', 'Name addition'],
  familyName: ['Familienname', 'Family name'],
  birthDate: ['Geburtsdatum', 'Date of birth'],
  street: ['Straße', 'Street'],
  country: ['Land', 'Country'],
  postalCode: ['Postleitzahl', 'Postcode'],
  city: ['Ort', 'Town'],
};

/** A single text is the same in both languages. */
type Codes = Readonly<Record<string, string | readonly [de: string, en: string]>>;

const NOT_STATED: Codes = { '00': ['keine Angabe', 'not stated'] };
const TAKES_PART: Codes = { 0: ['nein', 'no'], 1: ['ja', 'yes'], 9: ['nicht genutzt', 'not used'] };

const basicTariff = (euros: number): readonly [string, string] => [
  `Basistarif, ${euros} € Selbstbeteiligung`,
  `Basic tariff, €${euros} excess`,
];

/** By the field's name, or its parent's and its own. From the VSD schemas and KBV's key tables. */
const CODES: Readonly<Record<string, Codes>> = {
  sex: {
    M: ['männlich', 'male'],
    W: ['weiblich', 'female'],
    D: ['divers', 'diverse'],
    X: ['unbestimmt', 'indeterminate'],
  },
  insurantType: {
    1: ['Mitglied', 'Member'],
    3: ['Familienversichert', 'Family member'],
    5: ['Rentner', 'Pensioner'],
  },
  // prettier-ignore
  wop: {
    ...NOT_STATED, '01': 'Schleswig-Holstein', '02': 'Hamburg', '03': 'Bremen', 17: 'Niedersachsen', 20: 'Westfalen-Lippe',
    38: 'Nordrhein', 46: 'Hessen', 47: 'Koblenz', 48: 'Rheinhessen', 49: 'Pfalz', 50: 'Trier', 51: 'Rheinland-Pfalz',
    52: 'Baden-Württemberg', 55: 'Nordbaden', 60: 'Südbaden', 61: 'Nordwürttemberg', 62: 'Südwürttemberg', 71: 'Bayern',
    72: 'Berlin', 73: 'Saarland', 78: 'Mecklenburg-Vorpommern', 83: 'Brandenburg', 88: 'Sachsen-Anhalt', 93: 'Thüringen',
    98: 'Sachsen',
  },
  personGroup: {
    ...NOT_STATED,
    '04': ['Sozialhilfe', 'Social assistance'],
    '06': ['Soziale Entschädigung, BVG', 'Social compensation, BVG'],
    '07': ['Zwischenstaatliches Recht, nach Aufwand', 'International agreement, by cost'],
    '08': ['Zwischenstaatliches Recht, pauschal', 'International agreement, flat rate'],
    '09': ['Asylbewerberleistungsgesetz', "Asylum seekers' benefits"],
  },
  dmp: {
    ...NOT_STATED,
    '01': ['Diabetes Typ 2', 'Type 2 diabetes'],
    '02': ['Brustkrebs', 'Breast cancer'],
    '03': ['Koronare Herzkrankheit', 'Coronary heart disease'],
    '04': ['Diabetes Typ 1', 'Type 1 diabetes'],
    '05': 'Asthma',
    '06': 'COPD',
    '07': ['Herzinsuffizienz', 'Heart failure'],
    '08': 'Depression',
    '09': ['Rückenschmerz', 'Back pain'],
    10: ['Rheuma', 'Rheumatism'],
    11: ['Osteoporose', 'Osteoporosis'],
    12: ['Adipositas', 'Obesity'],
    // 30 to 58 are combinations of the above.
    ...Object.fromEntries(
      Array.from({ length: 29 }, (_, at) => [30 + at, ['Mehrere Programme', 'Several programmes']]),
    ),
  },
  onlineResult: {
    1: ['Daten auf der Karte aktualisiert', "The card's data was updated"],
    2: ['Keine Aktualisierung nötig', 'No update was needed'],
    3: ['Aktualisierung technisch nicht möglich', 'An update was technically impossible'],
    4: ['Zertifikat der Karte ungültig', "The card's certificate is invalid"],
    5: [
      'Prüfung des Zertifikats technisch nicht möglich',
      'Checking the certificate was technically impossible',
    ],
    6: [
      'Aktualisierung nicht möglich, Konnektor zu lange offline',
      'No update, and the Konnektor has been offline too long',
    ],
  },
  legalArea: {},
  riskAdjustmentStatus: {},
  payerType: { 1: ['Private Krankenversicherung', 'Private insurer'] },
  tariff: {
    '01': ['Individualtarif', 'Individual tariff'],
    '02': ['Standardtarif', 'Standard tariff'],
    '03': ['Basistarif', 'Basic tariff'],
    '04': ['Notlagentarif', 'Hardship tariff'],
  },
  associationTariff: {
    '01': ['Standardtarif', 'Standard tariff'],
    '02': ['Studentische Krankenversicherung', "Students' insurance"],
    '03': basicTariff(0),
    '04': ['Individualtarif', 'Individual tariff'],
    '05': basicTariff(300),
    '06': basicTariff(600),
    '07': basicTariff(900),
    '08': basicTariff(1200),
  },
  subsidy: { ...NOT_STATED, '01': ['Beihilfe', 'Entitled'], '02': 'PBeaKK', '03': 'KVB' },
  civilServiceFund: { ...NOT_STATED, '01': 'PBeaKK', '02': 'KVB' },
  'accommodation.type': {
    ...NOT_STATED,
    '01': ['Einbettzimmer', 'Single room'],
    '02': ['Zweibettzimmer', 'Twin room'],
    '03': ['Mehrbettzimmer', 'Shared room'],
    '04': ['Differenz von Zwei- zu Einbettzimmer', 'Difference between twin and single room'],
  },
  'medicalTreatment.type': {
    ...NOT_STATED,
    '01': ['Chefarztbehandlung', 'Senior consultant'],
    '02': ['Allgemeine Krankenhausleistung', 'General hospital care'],
    '03': ['Belegarzt erweitert', 'Attending doctor, extended'],
  },
  'selectiveContracts.medical': TAKES_PART,
  'selectiveContracts.dental': TAKES_PART,
  'suspension.type': { 1: ['vollständig', 'in full'], 2: ['eingeschränkt', 'restricted'] },
};

const entryOf = <Entry>(table: Readonly<Record<string, Entry>>, key: string): Entry | undefined =>
  Object.hasOwn(table, key) ? table[key] : undefined;

export const fieldLabel = (name: string): string => t(...(entryOf(FIELDS, name) ?? [name, name]));

/** The code follows its meaning, since forms and practice software ask for it. A field without codes keeps its value. */
export function codeInWords(field: string, value: string): string {
  const codes = entryOf(CODES, field);
  if (!codes) return value;
  const meaning = entryOf(codes, value);
  if (!meaning) return t(`Schlüssel ${value}`, `Code ${value}`);
  return `${typeof meaning === 'string' ? meaning : t(...meaning)} (${value})`;
}
