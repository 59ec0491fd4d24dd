/** The cards that the simulator ships. Every person, address and insurer here is invented. */
import { TEMPLATE_OFFSET } from '../../../core/cards/kvk/memory.js';
import { templateLength } from '../../../core/cards/kvk/template.js';
import type { CardImage, EgkFiles, EgkImage } from '../../../core/model/image.js';
import type { Text } from '../../../core/model/options.js';
import { fromHex, toHex } from '../../../support/bytes.js';
import { buildEgk, type EgkOverrides } from './build-egk.js';
import { buildKvk } from './build-kvk.js';

export interface Sample {
  title: Text;
  image(): CardImage;
}

type Holder = readonly [id: string, givenName: string, familyName: string, birthDate: string, sex?: string];

function egkOf(
  [insurantId, givenName, familyName, birthDate, sex]: Holder,
  rest: EgkOverrides = {},
): EgkImage {
  return buildEgk({
    iccsn: `80276999990${insurantId.slice(1)}`,
    ...rest,
    person: { insurantId, givenName, familyName, birthDate, sex, ...rest.person },
  });
}

const withFiles = (image: EgkImage, files: Partial<EgkFiles>): EgkImage => ({
  ...image,
  files: { ...image.files, ...files },
});

function withFlippedBit(hex: string, offset: number): string {
  return toHex(fromHex(hex).map((byte, index) => (index === offset ? byte ^ 1 : byte)));
}

/** Every text at the length that the schema 5.2.0 allows. */
const longNames = (): EgkImage =>
  egkOf(
    [
      'L603182743',
      'Maximiliane-Friederike Änne Charlotte Désirée',
      'Schönburg-Glauchau-Waldenburg-Großhennersdorf',
      '1949-12-31',
      'W',
    ],
    {
      person: {
        title: 'Prof. Dr. med. habil',
        nameAddition: 'Reichsfreifrau Edler',
        familyNamePrefix: 'von und zu der Hohen',
      },
      address: {
        street: 'Bürgermeister-Freiherr-von-Löwenstein-Chaussee',
        houseNumber: '1024-1028',
        supplement: 'Hinterhaus, drittes Obergeschoss, rechts',
        postalCode: '12345-6789',
        city: 'Sankt Märgen an der Großen Weißach-Quell',
        country: 'USA',
      },
      postBox: {
        number: '10203040',
        postalCode: '98765-4321',
        city: 'Niederoberunterhausen über Großkleinbach',
        country: 'USA',
      },
      insurance: {
        insurer: { id: '109900042', name: 'Beispiel-Betriebskrankenkasse Südostthüringen', country: 'D' },
        billingInsurer: {
          id: '109900053',
          name: 'Abrechnungsstelle der Beispielkassen Nordwest',
          country: 'D',
        },
        end: '2049-12-31',
        insurantType: '5',
        personGroup: '04',
        dmp: '12',
      },
      provisional: {
        costReimbursement: { medical: true, dental: false, inpatient: true, prescribed: false },
        coPayment: { exempt: true, validUntil: '2049-12-31' },
        selectiveContracts: { medical: '1', dental: '0', kinds: '1010' },
        suspension: { start: '2024-01-01', end: '2024-06-30', type: '1' },
      },
    },
  );

/** A faulty card is named by the reason of its problem. */
export const SAMPLES = {
  egk: { title: { de: 'eGK (G2.1)', en: 'eGK (G2.1)' }, image: () => buildEgk() },
  'egk-shortened': {
    title: { de: 'eGK mit verkürzten Daten', en: 'eGK with shortened data' },
    image: () => egkOf(['S205744182', 'Elif', 'Özdemir', '2003-07-09'], { schema: '5.3.0' }),
  },
  'egk-private': {
    title: { de: 'eGK, privat versichert', en: 'eGK, privately insured' },
    image: () =>
      egkOf(['P731609253', 'Konstantin', 'Reuß', '1966-10-02', 'M'], {
        schema: 'private',
        person: { title: 'Dr.' },
        address: { street: 'Uferweg', houseNumber: '3', postalCode: '78462', city: 'Konstanz' },
        insurance: {
          private: {
            tariff: '01',
            subsidy: '01',
            inpatient: [
              {
                clinicCard: true,
                accommodation: [{ type: '02', percent: 100 }],
                medicalTreatment: { type: '01', percent: 100 },
                generalServicesPercent: 100,
              },
            ],
          },
        },
      }),
  },
  'egk-g1': {
    title: { de: 'eGK der ersten Generation', en: 'First-generation eGK' },
    image: () =>
      egkOf(['G158402363', 'Hildegard', 'Nüßlein', '1938-01-17', 'W'], {
        generation: 'G1',
        schema: '5.1.0',
        updatedAt: '2011-10-04T11:02:40',
        address: { street: 'Kirchplatz', houseNumber: '2', postalCode: '96047', city: 'Bamberg' },
        insurance: { start: '1998-02-01', insurantType: '5', wop: '71', legalArea: '1' },
      }),
  },
  'egk-expired': {
    title: { de: 'eGK, Versicherung beendet', en: 'eGK whose cover has ended' },
    image: () =>
      egkOf(['E390275613', 'Tobias', 'Wendländer', '1989-05-30', 'M'], {
        address: { street: 'Deichstraße', houseNumber: '58', postalCode: '27568', city: 'Bremerhaven' },
        insurance: { end: '2023-09-30', wop: '03' },
      }),
  },
  'egk-suspended': {
    title: {
      de: 'eGK, Anspruch ruht (nur am Konnektor erkennbar)',
      en: 'eGK whose cover is suspended (seen only by a Konnektor)',
    },
    image: () =>
      egkOf(['R402817363', 'Marlies', 'Oberndörfer', '1971-03-19', 'W'], {
        provisional: { suspension: { start: '2025-02-01', type: '1' } },
      }),
  },
  'egk-restricted': {
    title: {
      de: 'eGK, Anspruch eingeschränkt (nur am Konnektor erkennbar)',
      en: 'eGK whose cover is restricted (seen only by a Konnektor)',
    },
    image: () =>
      egkOf(['R815306242', 'Gernot', 'Pflüger', '1968-11-08', 'M'], {
        provisional: { suspension: { start: '2025-02-01', type: '2' } },
      }),
  },
  'egk-long-names': {
    title: { de: 'eGK mit den längsten Namen', en: 'eGK with the longest names' },
    image: longNames,
  },
  kvk: { title: { de: 'KVK', en: 'KVK' }, image: () => buildKvk() },
  'kvk-private': {
    title: { de: 'KVK, privat versichert', en: 'KVK, privately insured' },
    image: () =>
      buildKvk({
        insurerName: 'Beispiel Privat AG',
        insurerNumber: '0000000',
        vknr: '00000',
        insurantNumber: '880214365',
        status: '0002',
        givenName: 'Roswitha',
        familyName: 'Köhnlechner',
        birthDate: '21061952',
        street: 'Schloßallee 21',
        postalCode: '53115',
        city: 'Bonn',
      }),
  },
  'kvk-inconsistent': {
    title: { de: 'KVK mit falscher Prüfsumme', en: 'KVK with a wrong checksum' },
    image: () => {
      const { memory } = buildKvk({
        insurantNumber: '0583920174',
        givenName: 'Detlef',
        familyName: 'Brüggemeier',
        birthDate: '14021961',
      });
      const length = templateLength(fromHex(memory).subarray(TEMPLATE_OFFSET)) ?? 0;
      return { type: 'kvk', memory: withFlippedBit(memory, TEMPLATE_OFFSET + length - 1) };
    },
  },
  'egk-blocked': {
    title: { de: 'Gesperrte eGK', en: 'Blocked eGK' },
    image: () => ({ ...egkOf(['B847029135', 'Svenja', 'Rautenkranz', '1994-08-15', 'W']), state: 'blocked' }),
  },
  'egk-outdated': {
    title: { de: 'Veraltete eGK', en: 'Outdated eGK' },
    image: () => ({
      ...egkOf(['A526190489', 'Alfons', 'Zirngiebl', '1944-04-04', 'M']),
      state: 'no-root-application',
    }),
  },
  'egk-version-unsupported': {
    title: { de: 'eGK einer unbekannten Generation', en: 'eGK of an unknown generation' },
    image: () => {
      const image = egkOf(['V901357824', 'Noemi', 'Feuerbacher', '2011-11-23', 'W']);
      return withFiles(image, { 'EF.Version2': image.files['EF.Version2']?.replace('c10304', 'c10309') });
    },
  },
  'vsd-corrupt': {
    title: { de: 'eGK mit beschädigten Daten', en: 'eGK with damaged data' },
    image: () => {
      const image = egkOf(['C274581061', 'Henrike', 'Stövesand', '1982-02-11', 'W']);
      return withFiles(image, { 'EF.PD': withFlippedBit(image.files['EF.PD'], 200) });
    },
  },
  'vsd-update-incomplete': {
    title: { de: 'eGK mit abgebrochener Aktualisierung', en: 'eGK whose update broke off' },
    image: () => egkOf(['U618934202', 'Mirko', 'Jablonowski', '1977-09-06', 'M'], { openTransaction: true }),
  },
  'vsd-version-unsupported': {
    title: { de: 'eGK mit unbekannter Datenversion', en: 'eGK with an unknown data version' },
    image: () => {
      const newer = (xml: string): string => xml.replace('"5.2.0"', '"9.0.0"').replace('/v5.2', '/v9.0');
      return egkOf(['N435762199', 'Linus', 'Achterberg', '2018-12-01', 'M'], {
        xml: { pd: newer, vd: newer, gvd: newer },
      });
    },
  },
} as const satisfies Record<string, Sample>;
