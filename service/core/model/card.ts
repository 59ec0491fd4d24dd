/** The Card as it goes over the wire. An absent value is left out; it is never null or empty. */
import * as Type from 'typebox';
import { oneOf, optionalFlag, optionalNumber, optionalText, text } from './schema.js';

const DATE = 'YYYY-MM-DD';
const COUNTRY = 'Vehicle code such as D or CH, not ISO 3166';

export const Person = Type.Object(
  {
    insurantId: text('Versicherten-ID of an eGK, Versichertennummer of a KVK'),
    givenName: optionalText('Vorname'),
    familyName: text('Nachname'),
    title: optionalText('Titel'),
    nameAddition: optionalText('Namenszusatz; on a KVK, tag 86'),
    familyNamePrefix: optionalText('Vorsatzwort'),
    birthDate: optionalText('YYYY-MM-DD, or YYYY-MM or YYYY where the rest is unknown'),
    sex: optionalText('M, W, D or X'),
  },
  { title: 'Person' },
);
export type Person = Type.Static<typeof Person>;

const place = {
  postalCode: optionalText('Postleitzahl'),
  city: optionalText('Ort'),
  country: optionalText(COUNTRY),
};

export const Address = Type.Object(
  {
    street: optionalText('Straße'),
    houseNumber: optionalText('Hausnummer'),
    supplement: optionalText('Anschriftenzusatz'),
    ...place,
  },
  { title: 'Address' },
);
export type Address = Type.Static<typeof Address>;

export const PostBox = Type.Object({ number: optionalText('Postfach'), ...place }, { title: 'PostBox' });
export type PostBox = Type.Static<typeof PostBox>;

export const Insurer = Type.Object(
  {
    id: optionalText('Institutionskennzeichen (IK), 9 digits'),
    name: optionalText('Name of the insurer'),
    country: optionalText(COUNTRY),
  },
  { title: 'Insurer' },
);
export type Insurer = Type.Static<typeof Insurer>;

const Inpatient = Type.Object({
  clinicCard: optionalFlag('The insurer takes part in the ClinicCard procedure'),
  accommodation: Type.Optional(
    Type.Array(
      Type.Object({
        type: optionalText('Kind of room, two digits'),
        maximumAmount: optionalNumber('Euros a day'),
        percent: optionalNumber('Share that is covered'),
      }),
    ),
  ),
  medicalTreatment: Type.Optional(
    Type.Object({
      type: optionalText('Kind of treatment, two digits'),
      percent: optionalNumber('Share that is covered'),
    }),
  ),
  generalServicesPercent: optionalNumber('Share of general hospital services that is covered'),
});

export const PrivateInsurance = Type.Object(
  {
    payerType: optionalText('KTR_TYP (private schema 1.0.0)'),
    tariff: optionalText('Tarifart, two digits (private schema 1.0.0)'),
    associationTariff: optionalText('PKV-Verbandstarif, two digits (VSD 5.1.0)'),
    subsidy: optionalText('Beihilfeberechtigung, two digits'),
    civilServiceFund: optionalText('KVB_PBeaK, two digits (private schema 1.0.0)'),
    inpatient: Type.Optional(Type.Array(Inpatient, { description: 'Stationäre Leistungen' })),
    contractNumber: optionalText('Tag 82 of a private KVK'),
    personNumber: optionalText('Tag 83 of a private KVK'),
  },
  { title: 'PrivateInsurance' },
);
export type PrivateInsurance = Type.Static<typeof PrivateInsurance>;

export const Insurance = Type.Object(
  {
    scheme: oneOf(['statutory', 'private']),
    insurer: Type.Optional(Insurer),
    billingInsurer: Type.Optional(Insurer),
    start: optionalText(DATE),
    end: optionalText(DATE),
    insurantType: optionalText('Versichertenart: 1 member, 3 family member, 5 pensioner'),
    wop: optionalText('Wohnortprinzip, two digits'),
    personGroup: optionalText('Besondere Personengruppe, two digits'),
    dmp: optionalText('Disease management programme, two digits'),
    legalArea: optionalText('Rechtskreis (VSD 5.1.0)'),
    riskAdjustmentStatus: optionalText('Versichertenstatus RSA (VSD 5.1.0)'),
    private: Type.Optional(PrivateInsurance),
  },
  { title: 'Insurance' },
);
export type Insurance = Type.Static<typeof Insurance>;

export const Provisional = Type.Object(
  {
    costReimbursement: Type.Optional(
      Type.Object({
        medical: optionalFlag('Ärztliche Versorgung; in VSD 5.1.0, ambulant'),
        dental: optionalFlag('Zahnärztliche Versorgung'),
        inpatient: optionalFlag('Stationärer Bereich'),
        prescribed: optionalFlag('Veranlasste Leistungen'),
      }),
    ),
    coPayment: Type.Optional(
      Type.Object({ exempt: optionalFlag('Exempt from co-payment'), validUntil: optionalText(DATE) }),
    ),
    selectiveContracts: Type.Optional(
      Type.Object({
        medical: optionalText('1 yes, 0 no, 9 not used'),
        dental: optionalText('1 yes, 0 no, 9 not used'),
        kinds: optionalText('Four digits, 0 or 1, one for each kind of contract'),
      }),
    ),
    suspension: Type.Optional(
      Type.Object({
        start: optionalText(DATE),
        end: optionalText(DATE),
        type: optionalText('Art des Ruhens'),
      }),
    ),
  },
  { title: 'Provisional', description: 'On the card, but not to be evaluated offline (eGK guide 3.4.1)' },
);
export type Provisional = Type.Static<typeof Provisional>;

export const KvkFields = Type.Object(
  {
    insurerName: text('Tag 80'),
    insurerNumber: text('Tag 81'),
    vknr: optionalText('Tag 8F'),
    insurantNumber: text('Tag 82'),
    status: text('Tag 83'),
    statusSupplement: optionalText('Tag 90'),
    title: optionalText('Tag 84'),
    givenName: optionalText('Tag 85'),
    nameAddition: optionalText('Tag 86'),
    familyName: text('Tag 87'),
    birthDate: text('Tag 88, DDMMYYYY'),
    street: optionalText('Tag 89, with the house number'),
    country: optionalText('Tag 8A'),
    postalCode: text('Tag 8B'),
    city: text('Tag 8C'),
    validUntil: optionalText('Tag 8D, MMYY'),
  },
  { title: 'KvkFields', description: "The KVK's sixteen fields as stored, decoded from DIN 66003" },
);
export type KvkFields = Type.Static<typeof KvkFields>;

export const OnlineCheck = Type.Object(
  {
    at: text('TS, as YYYY-MM-DDThh:mm:ss. It is UTC, although the receipt does not say so'),
    result: Type.Integer({ description: 'E: 1 updated, 2 no update needed; any other is a failure' }),
    errorCode: Type.Optional(Type.Integer({ description: 'EC' })),
    checkValue: optionalText('PZ, base64 without line breaks'),
  },
  { title: 'OnlineCheck', description: "The receipt (Prüfungsnachweis) of a Konnektor's online check" },
);
export type OnlineCheck = Type.Static<typeof OnlineCheck>;

export const Warning = Type.Object(
  {
    code: text('Such as coverage-ended; the list may grow'),
    field: optionalText('Path of the value concerned, such as insurance.end'),
    message: text('For a person to read'),
    remedy: text('What to do about it'),
  },
  { title: 'Warning' },
);
export type Warning = Type.Static<typeof Warning>;

export const Card = Type.Object(
  {
    id: optionalText('Random id of this insertion; absent from decode'),
    readerId: optionalText('Absent from decode'),
    readAt: optionalText('ISO 8601 in UTC; absent from decode'),
    simulated: optionalFlag('True for a card from the simulator'),
    contactless: optionalFlag('True for an eGK that was read by NFC'),
    type: oneOf(['egk', 'kvk']),
    generation: Type.Optional(oneOf(['G1', 'G1plus', 'G2', 'G2.1'])),
    iccsn: optionalText('Serial number of an eGK, 20 digits'),
    vsd: Type.Optional(
      Type.Object({
        version: text('Schema version of the data'),
        updatedAt: optionalText('Last update; the card names no time zone'),
        protectedData: optionalFlag('Whether the data with person group and DMP was read'),
      }),
    ),
    person: Person,
    address: Type.Optional(Address),
    postBox: Type.Optional(PostBox),
    insurance: Insurance,
    provisional: Type.Optional(Provisional),
    kvk: Type.Optional(KvkFields),
    mobile: Type.Optional(
      Type.Object({
        capturedOn: optionalText(DATE),
        approvalNumber: optionalText('Zulassungsnummer of the mobile terminal'),
        fingerprint: text('The same whenever the same stored record is offered again'),
      }),
    ),
    onlineCheck: Type.Optional(OnlineCheck),
    hcv: optionalText('Hash check value of an eGK, from its start of cover and street: ten hex digits'),
    valid: Type.Boolean({
      description:
        "Whether the card's data entitles to treatment on the day of reading. It does not prove that the card is genuine",
    }),
    warnings: Type.Array(Warning, {
      description: "Those that make the card invalid come first, so the first one's remedy is the next step",
    }),
  },
  { title: 'Card' },
);
export type Card = Type.Static<typeof Card>;
