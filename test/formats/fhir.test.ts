import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { emptyPlaces, r4Errors } from './fhir-checks.js';
import { anyText, egkWith, everyText, problem, sample, SEEDED, sourceOf, textOf } from './support.js';

const CORE = 'http://hl7.org/fhir/StructureDefinition';
const GERMAN = 'http://fhir.de/StructureDefinition';
const KBV = 'https://fhir.kbv.de/CodeSystem/KBV_CS_SFHIR';

async function resourcesOf(source, parameters) {
  const bundle = JSON.parse(await textOf('fhir', source, parameters));
  expect([...r4Errors(bundle), ...emptyPlaces(bundle)]).toEqual([]);
  return { bundle, patient: bundle.entry[0].resource, coverage: bundle.entry[1].resource };
}

const texts = (values) => ({
  extension: Object.entries(values).map(([name, valueString]) => ({ url: `${CORE}/${name}`, valueString })),
});
const typed = (code) => ({
  coding: [{ system: 'http://fhir.de/CodeSystem/identifier-type-de-basis', code }],
});
const hl7Type = (code) => ({ coding: [{ system: 'http://terminology.hl7.org/CodeSystem/v2-0203', code }] });
const UNKNOWN = { extension: [{ url: `${CORE}/data-absent-reason`, valueCode: 'unknown' }] };
const iknr = (value) => ({ type: hl7Type('XX'), system: 'http://fhir.de/sid/arge-ik/iknr', value });
const scheme = (code) => ({
  coding: [{ system: 'http://fhir.de/CodeSystem/versicherungsart-de-basis', code }],
});
const member = {
  url: `${GERMAN}/gkv/versichertenart`,
  valueCoding: { system: `${KBV}_KBV_VERSICHERTENSTATUS`, code: '1' },
};

const UUID = /^urn:uuid:[0-9a-f]{8}-[0-9a-f]{4}-8[0-9a-f]{3}-8[0-9a-f]{3}-[0-9a-f]{12}$/;

/** The whole text of a bundle, with the two URLs that `actual` has. */
function bundleText(actual, patient, coverage) {
  const [patientUrl, coverageUrl] = actual.entry.map(({ fullUrl }) => fullUrl);
  expect([patientUrl, coverageUrl]).toEqual([expect.stringMatching(UUID), expect.stringMatching(UUID)]);
  expect(patientUrl).not.toBe(coverageUrl);
  return JSON.stringify({
    resourceType: 'Bundle',
    meta: { tag: [{ system: 'urn:egk-gateway:verdict', code: 'valid' }] },
    type: 'collection',
    timestamp: '2026-12-21T12:00:00.000Z',
    entry: [
      { fullUrl: patientUrl, resource: { resourceType: 'Patient', ...patient } },
      {
        fullUrl: coverageUrl,
        resource: { resourceType: 'Coverage', ...coverage({ reference: patientUrl }) },
      },
    ],
  });
}

function streetAddress(streetName, houseNumber, postalCode, city) {
  const _line = [texts({ 'iso21090-ADXP-streetName': streetName, 'iso21090-ADXP-houseNumber': houseNumber })];
  return [{ type: 'both', line: [`${streetName} ${houseNumber}`], _line, city, postalCode, country: 'DE' }];
}

const plainName = (given, family) => [
  { use: 'official', family, _family: texts({ 'humanname-own-name': family }), given: [given] },
];

test('an eGK gives exactly this bundle', async () => {
  const { bundle } = await resourcesOf(sample('egk'));
  const identifier = [
    { type: typed('KVZ10'), system: 'http://fhir.de/sid/gkv/kvid-10', value: 'M482913576' },
  ];
  const patient = {
    identifier,
    active: true,
    name: plainName('Marlene', 'Hößler'),
    gender: 'female',
    birthDate: '1971-03-24',
    address: streetAddress('Lindenstraße', '14a', '04109', 'Leipzig'),
  };
  expect(await textOf('fhir', sample('egk'))).toBe(
    bundleText(bundle, patient, (beneficiary) => ({
      extension: [
        { url: `${GERMAN}/gkv/version-vsdm`, valueString: '5.2.0' },
        { url: `${GERMAN}/gkv/generation-egk`, valueString: '2' },
        member,
        { url: `${GERMAN}/gkv/wop`, valueCoding: { system: `${KBV}_ITA_WOP`, code: '98' } },
      ],
      identifier,
      status: 'active',
      type: scheme('GKV'),
      beneficiary,
      period: { start: '2015-04-01' },
      payor: [{ identifier: iknr('109900019'), display: 'Beispielkasse Süd' }],
    })),
  );
});

test('a KVK gives exactly this bundle', async () => {
  const { bundle } = await resourcesOf(sample('kvk'));
  const assigner = { identifier: iknr('109900031'), display: 'Beispiel-Heilfürsorge' };
  const identifier = [
    { system: 'http://fhir.de/sid/gkv/kvk-versichertennummer', value: '0471108150', assigner },
  ];
  const patient = {
    identifier,
    active: true,
    name: plainName('Günther', 'Bärwald'),
    gender: 'unknown',
    birthDate: '1958-11-09',
    address: streetAddress('Am Mühlgraben', '7', '07743', 'Jena'),
  };
  expect(await textOf('fhir', sample('kvk'))).toBe(
    bundleText(bundle, patient, (beneficiary) => ({
      extension: [member],
      identifier,
      status: 'active',
      type: scheme('GKV'),
      beneficiary,
      period: { end: '2049-12-31' },
      payor: [assigner],
    })),
  );
});

test('two people never share a URL', async () => {
  const urlOf = async (name) => (await resourcesOf(sample(name))).bundle.entry[0].fullUrl;
  expect(await urlOf('egk')).not.toBe(await urlOf('egk-expired'));
});

test('every part of a name and of both addresses has its place', async () => {
  const { patient } = await resourcesOf(
    egkWith({
      person: { title: 'Dr.', nameAddition: 'Gräfin', familyNamePrefix: 'von' },
      address: { supplement: 'Hinterhaus' },
      postBox: { number: '1020', postalCode: '8001', city: 'Zürich', country: 'CH' },
    }),
  );
  expect(patient.name[0]).toMatchObject({
    family: 'Gräfin von Hößler',
    _family: {
      extension: [
        { url: `${GERMAN}/humanname-namenszusatz`, valueString: 'Gräfin' },
        ...texts({ 'humanname-own-prefix': 'von', 'humanname-own-name': 'Hößler' }).extension,
      ],
    },
    prefix: ['Dr.'],
    _prefix: [{ extension: [{ url: `${CORE}/iso21090-EN-qualifier`, valueCode: 'AC' }] }],
  });
  expect(patient.address).toMatchObject([
    {
      line: ['Lindenstraße 14a', 'Hinterhaus'],
      _line: [{}, texts({ 'iso21090-ADXP-additionalLocator': 'Hinterhaus' })],
    },
    {
      type: 'postal',
      line: ['Postfach 1020'],
      _line: [texts({ 'iso21090-ADXP-postBox': '1020' })],
      country: 'CH',
    },
  ]);
});

test.each(['D', 'X'])('sex %s is other, with the official code beside it', async (code) => {
  const { patient } = await resourcesOf(egkWith({ person: { sex: code } }));
  expect(patient.gender).toBe('other');
  expect(patient._gender.extension).toEqual([
    {
      url: `${GERMAN}/gender-amtlich-de`,
      valueCoding: { system: 'http://fhir.de/CodeSystem/gender-amtlich-de', code },
    },
  ]);
});

test('a vehicle code becomes ISO 3166, and an unknown one is never passed off as that', async () => {
  const addressIn = async (country) =>
    (await resourcesOf(egkWith({ address: { country } }))).patient.address[0];
  expect((await addressIn('E')).country).toBe('ES');
  // El Salvador, which as ISO 3166 would be Spain.
  expect((await addressIn('ES')).country).toBe('SV');
  // No vehicle code, and as ISO 3166 it would be Austria.
  expect(await addressIn('AT')).toMatchObject({ _country: texts({ originalText: 'AT' }) });
  expect(await addressIn('AT')).not.toHaveProperty('country');
});

test("patientNumber is ISiK's identifier of type MR, in the practice's own system or in an unknown one", async () => {
  const numbersOf = async (name, parameters) =>
    (await resourcesOf(sample(name), parameters)).patient.identifier.filter(
      ({ type }) => type?.coding[0].code === 'MR',
    );
  const [type, system] = [hl7Type('MR'), 'https://practice.example/sid/patients'];
  expect(await numbersOf('egk', { patientNumber: '4711', patientNumberSystem: system })).toEqual([
    { type, system, value: '4711' },
  ]);
  expect(await numbersOf('kvk-private', { patientNumber: '47\n11' })).toEqual([
    { type, _system: UNKNOWN, value: '47 11' },
  ]);
  expect(await numbersOf('egk', { patientNumber: ' ', patientNumberSystem: system })).toEqual([]);
});

test.each(['patients', 'https://practice.example/my patients'])(
  'the system %s is refused',
  async (patientNumberSystem) => {
    await expect(
      resourcesOf(sample('egk'), { patientNumber: '1', patientNumberSystem }),
    ).rejects.toMatchObject(problem('request-invalid', 'absolute URI'));
  },
);

test('what ISiK demands and the card lacks is there as unknown', async () => {
  const none = (...names) => Object.fromEntries(names.map((name) => [name, undefined]));
  const patientWith = async (changes) => (await resourcesOf(egkWith(changes))).patient;
  expect(
    await patientWith({
      person: none('givenName', 'birthDate', 'sex'),
      address: none('postalCode', 'city', 'country'),
    }),
  ).toMatchObject({
    name: [{ _given: [UNKNOWN] }],
    gender: 'unknown',
    _birthDate: UNKNOWN,
    address: [{ _city: UNKNOWN, _postalCode: UNKNOWN, _country: UNKNOWN }],
  });
  expect((await patientWith({ address: none('street', 'houseNumber') })).address[0]._line).toEqual([UNKNOWN]);
});

test('the billing insurer, person group and DMP are mapped, and nothing provisional', async () => {
  const source = sample('egk-long-names');
  const { coverage, bundle } = await resourcesOf(source);
  expect(coverage.payor).toMatchObject([
    {
      identifier: iknr('109900042'),
      extension: [{ url: `${GERMAN}/AbrechnendeIK`, valueIdentifier: iknr('109900053') }],
    },
  ]);
  expect(coverage.extension.slice(-2)).toEqual([
    {
      url: `${GERMAN}/gkv/besondere-personengruppe`,
      valueCoding: { system: `${KBV}_KBV_PERSONENGRUPPE`, code: '04' },
    },
    { url: `${GERMAN}/gkv/dmp-kennzeichen`, valueCoding: { system: `${KBV}_KBV_DMP`, code: '12' } },
  ]);
  expect(source.card.provisional.suspension).toBeDefined();
  expect((await resourcesOf({ ...source, card: { ...source.card, provisional: undefined } })).bundle).toEqual(
    bundle,
  );
});

test('a private eGK is PKV, with no statutory extension', async () => {
  const { patient, coverage } = await resourcesOf(sample('egk-private'));
  expect(patient.identifier).toMatchObject([{ type: typed('KVZ10'), value: 'P731609253' }]);
  expect(coverage.type).toEqual(scheme('PKV'));
  expect(coverage).not.toHaveProperty('extension');
});

test("a private KVK's contract number names the Coverage, and never the Patient", async () => {
  const { patient, coverage } = await resourcesOf(sample('kvk-private'));
  expect(patient).not.toHaveProperty('identifier');
  expect(coverage).toMatchObject({
    identifier: [
      {
        use: 'secondary',
        type: typed('PKV'),
        value: '880214365',
        assigner: { display: 'Beispiel Privat AG' },
      },
    ],
    type: scheme('PKV'),
    dependent: '0002',
  });
});

test("the date of reading is the mobile terminal's where there is one", async () => {
  const readAt = '2026-12-21T08:00:00.000Z';
  const readOn = async ({ card, image }) =>
    (await resourcesOf({ image, card: { ...card, readAt } })).coverage.extension[0];
  const url = `${GERMAN}/gkv/einlesedatum-karte`;
  expect(await readOn(sample('egk'))).toEqual({ url, valueDateTime: readAt });
  expect(await readOn(sourceOf(asMobileRecord(sample('egk').image)))).toEqual({
    url,
    valueDateTime: '2026-12-18',
  });
});

test('both resources of a simulated card are labelled as test data', async () => {
  const { card, image } = sample('egk');
  const { patient, coverage } = await resourcesOf({ image, card: { ...card, simulated: true } });
  const meta = {
    security: [{ system: 'http://terminology.hl7.org/CodeSystem/v3-ActReason', code: 'HTEST' }],
  };
  expect([patient.meta, coverage.meta]).toEqual([meta, meta]);
});

test('a card with no insurer, and cover that ends before it starts, still gives a valid Coverage', async () => {
  const { coverage } = await resourcesOf(egkWith({ insurance: { insurer: undefined, end: '2014-01-31' } }));
  expect(coverage.period).toEqual({ end: '2014-01-31' });
  expect(coverage.payor).toEqual([UNKNOWN]);
});

test('any text gives a valid bundle with no empty element and no control character', () =>
  fc.assert(
    fc.asyncProperty(everyText(anyText), async ({ insurance: { insurer }, ...changes }) => {
      const { bundle } = await resourcesOf(egkWith({ ...changes, insurance: { insurer } }));
      JSON.stringify(bundle, (_, value) => {
        if (typeof value === 'string') expect(value).not.toMatch(/[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u);
        return value;
      });
    }),
    { ...SEEDED, numRuns: 30 },
  ));

test.each([
  ['a gender that does not exist', '"female"', '"W"'],
  ['a Coverage without its status', '"status":"active",', ''],
  ['a misspelt element', '"birthDate"', '"birthdate"'],
  ['a single value in place of a list', '["Marlene"]', '"Marlene"'],
  ['an extension of a name without its type', '"valueString":"Hößler"', '"value":"Hößler"'],
  ['a date in the German order', '"1971-03-24"', '"24.03.1971"'],
])('the R4 validator rejects %s', async (_, right, wrong) => {
  const json = await textOf('fhir', sample('egk'));
  expect(r4Errors(JSON.parse(json.replace(right, wrong)))).not.toEqual([]);
});
