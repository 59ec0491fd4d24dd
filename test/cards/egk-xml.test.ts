import { describe, expect, test } from 'vitest';
import { isValidInsurantId, isValidInsurerId } from '../../service/core/cards/check-digits.js';
import { inLanguage } from '../../service/core/cards/warnings.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { decode, refusal, warningsOf } from './support.js';

const CARD = decode(buildEgk());
const NAME = '<Nachname>Hößler</Nachname>';

const edited = (edit) => buildEgk({ xml: { pd: edit } });
const replacing = (from, to) => edited((xml) => xml.replaceAll(from, () => to));
const named = (content) => replacing(NAME, `<Nachname>${content}</Nachname>`);
const inAll = (edit) => buildEgk({ xml: { pd: edit, vd: edit, gvd: edit } });
const declaring = (xml, encoding) => xml.replace('ISO-8859-15', encoding);
const undeclared = (xml) => xml.replace(/^<\?.*?\?>/, '');

describe('the same card is read from XML', () => {
  test.each([
    ['with a prefix', inAll((xml) => xml.replace(/<(\/?)(?=[A-Z])/g, '<$1v:').replace('xmlns=', 'xmlns:v='))],
    [
      'with a prefix on one element',
      replacing(NAME, '<n:Nachname xmlns:n="http://ws.gematik.de/fa/vsdm/vsd/v5.2">Hößler</n:Nachname>'),
    ],
    ['with CRLF and indentation', inAll((xml) => xml.replaceAll('><', '>\r\n\t <'))],
    ['with single quotes', inAll((xml) => xml.replaceAll('"', "'"))],
    ['with comments and instructions', named("Hö<!-- <!DOCTYPE --><?pi '?>ßler")],
    ['with an unknown element', replacing(NAME, `<Neu><Nachname>Anders</Nachname></Neu>${NAME}<toString/>`)],
    [
      'with a namesake of a foreign namespace',
      replacing(NAME, `<Nachname xmlns="urn:other">Anders</Nachname>${NAME}`),
    ],
    ['with an empty optional element', replacing(NAME, `${NAME}<Titel> </Titel><Vorsatzwort/>`)],
    ['without CDM_VERSION', inAll((xml) => xml.replace('CDM_VERSION="5.2.0"', ''))],
    ['in UTF-8', edited((xml) => Buffer.from(declaring(xml, 'UTF-8')))],
    ['in UTF-8 with a byte-order mark', edited((xml) => Buffer.from(`\ufeff${declaring(xml, 'utf-8')}`))],
    ['in UTF-16', edited((xml) => Buffer.from(`\ufeff${declaring(xml, 'UTF-16')}`, 'utf16le'))],
    ['in undeclared UTF-8', edited((xml) => Buffer.from(undeclared(xml)))],
    ['in undeclared ISO 8859-15', edited(undeclared)],
  ])('%s', (_, image) => expect(decode(image)).toStrictEqual(CARD));
});

describe('text stays as it is', () => {
  test.each([
    ['Œuvre-Šžÿ€', 'Œuvre-Šžÿ€'],
    ['J&#246;rg &#xC4;&#x1F600;', 'Jörg Ä😀'],
    ['&lt;b&gt;&amp;amp;&quot;&apos;', '<b>&amp;"\''],
    ['A <![CDATA[&amp; <!DOCTYPE>]]> B', 'A &amp; <!DOCTYPE> B'],
    ['A&#13;&#10;B&#27;C\tD', 'A\r\nB\x1bC\tD'],
    ['007', '007'],
    ['1e3', '1e3'],
    ['true', 'true'],
    ['__proto__', '__proto__'],
  ])('%s', (content, familyName) => expect(decode(named(content)).person.familyName).toBe(familyName));

  test('the declared encoding decides what a byte means', () => {
    const image = buildEgk({
      person: { familyName: 'Š€' },
      xml: { pd: (xml) => declaring(xml, 'ISO-8859-1') },
    });
    expect(decode(image).person.familyName).toBe('¦¤');
  });
});

describe('XML is corrupt', () => {
  test.each([
    ['when it is cut off', edited((xml) => xml.slice(0, -20)), /not well-formed/],
    ['when it is cut off after a tag', edited((xml) => xml.replace(/<\/Person>.*/, '')), /not well-formed/],
    ['when it is empty', edited(''), /not well-formed/],
    ['with crossed tags', named('<a><b></a></b>'), /not well-formed/],
    ['with a second root', edited((xml) => xml + undeclared(xml)), /not well-formed/],
    ['with an empty second root', edited((xml) => `${xml}<a/>`), /not well-formed/],
    ['with text after the root', edited((xml) => `${xml}&amp;`), /not well-formed/],
    ['with CDATA after the root', edited((xml) => `${xml}<![CDATA[x]]>`), /not well-formed/],
    ['with an open comment', edited((xml) => `${xml}<!-- >`), /not well-formed/],
    ['with < in an attribute', replacing('<Person>', '<Person a="<">'), /not well-formed/],
    ['with a DOCTYPE', replacing('?>', '?><!DOCTYPE a [<!ENTITY n "x">]>'), /DOCTYPE/],
    ['with an unknown entity', named('H&ouml;ßler'), /unknown entity/],
    ['with an entity named like a property', named('&constructor;'), /unknown entity/],
    ['with a reference to no character', named('&#xD800;&#1114112;'), /unknown entity/],
    [
      'with an element named __proto__',
      replacing(NAME, `${NAME}<__proto__><a>1</a></__proto__>`),
      /not allowed/,
    ],
    [
      'with deep nesting',
      replacing(NAME, NAME + '<a>'.repeat(5000) + '</a>'.repeat(5000)),
      /nested too deeply/,
    ],
    ['with an undeclared prefix', replacing(NAME, `${NAME}<p:Titel>Dr.</p:Titel>`), /prefix/],
    [
      'with a second family name',
      replacing(NAME, `${NAME}<Nachname>Anders</Nachname>`),
      /Nachname is repeated/,
    ],
    ['with a second person', replacing('</Person>', '</Person><Person/>'), /Person is repeated/],
    ['with an element inside a name', named('Höß<b>l</b>er'), /mixes text/],
    [
      'with a family name of a foreign namespace',
      replacing('<Nachname>', '<Nachname xmlns="">'),
      /family name/,
    ],
    ['without a family name', named(' '), /family name/],
    ['without an insurant id', buildEgk({ person: { insurantId: undefined } }), /insurant id/],
    ['with another root', replacing('UC_Persoenliche', 'UC_Geschuetzte'), /is no UC_Persoenliche/],
    ['with an unknown encoding', edited((xml) => declaring(xml, 'Hößler')), /encoding/],
    ['with bytes that are not the declared UTF-8', edited((xml) => declaring(xml, 'UTF-8')), /encoding/],
    ['with a namespace of another version', inAll((xml) => xml.replace('/v5.2', '/v5.3')), /disagree/],
    ['with documents of two versions', edited((xml) => xml.replaceAll('5.2', '5.3')), /different versions/],
    [
      'with one document of an unknown version',
      edited((xml) => xml.replaceAll('5.2', '6.0')),
      /different versions/,
    ],
    [
      'with both kinds of insurance',
      inAll((xml) => xml.replace('<Zusatzinfos>', '$&<ZusatzinfosPKV/>')),
      /both statutory and private/,
    ],
    [
      'with two person groups',
      buildEgk({
        insurance: { personGroup: '04' },
        xml: {
          gvd: (xml) => xml.replace('<Sel', '<Besondere_Personengruppe>7</Besondere_Personengruppe>$&'),
        },
      }),
      /contradict/,
    ],
  ])('%s', (_, image, cause) => {
    const fault = refusal(image);
    expect(fault).toMatchObject({ reason: 'vsd-corrupt', detail: { en: expect.stringMatching(cause) } });
    expect(JSON.stringify(fault)).not.toMatch(/Höß|Marlene|Anders/);
  });
});

test.each([
  ['5.0.0', (xml) => xml.replaceAll('5.2', '5.0')],
  ['5.2.1', (xml) => xml.replace('5.2.0', '5.2.1')],
])('the version %s is not supported', (_, edit) => {
  expect(refusal(inAll(edit)).reason).toBe('vsd-version-unsupported');
});

describe('values', () => {
  test('codes get two digits, and unknown ones are passed on', () => {
    const card = decode(buildEgk({ person: { sex: 'Q' }, insurance: { personGroup: '4', dmp: '99' } }));
    expect(card).toMatchObject({
      person: { sex: 'Q' },
      insurance: { personGroup: '04', dmp: '99' },
      warnings: [],
    });
  });

  test.each([
    ['19640800', '1964-08'],
    ['19640000', '1964'],
    ['00000000', undefined],
  ])('the birth date %s is %s', (birthDate, expected) => {
    const card = decode(buildEgk({ person: { birthDate } }));
    expect(card.person.birthDate).toBe(expected);
    expect(warningsOf(card)).toEqual(expected ? [] : ['birth-date-unknown person.birthDate']);
  });

  test('an invalid value is left out and named', () => {
    const card = decode(
      buildEgk({ person: { birthDate: '1964-02-30' }, insurance: { end: '2030-01', dmp: '100' } }),
    );
    expect({ ...card, warnings: [] }).toEqual({ ...CARD, person: { ...CARD.person, birthDate: undefined } });
    expect(warningsOf(card)).toEqual(
      ['person.birthDate', 'insurance.end', 'insurance.dmp'].map((field) => `field-invalid ${field}`),
    );
  });

  test('a list entry without a valid value leaves no hole', () => {
    const inpatient = [{ accommodation: [{ type: 'x' }, { type: '02' }] }];
    const card = decode(buildEgk({ schema: 'private', insurance: { private: { inpatient } } }));
    expect(card.insurance.private.inpatient).toStrictEqual([{ accommodation: [{ type: '02' }] }]);
  });
});

describe('warnings', () => {
  const cover = buildEgk({ insurance: { start: '2026-03-01', end: '2026-03-31' } });

  test.each([
    ['2026-02-28T23:59:59+01:00', ['coverage-not-started insurance.start']],
    ['2026-03-01T00:00:00+01:00', []],
    ['2026-03-31T23:59:59+02:00', []],
    ['2026-04-01T00:00:00+02:00', ['coverage-ended insurance.end']],
  ])("cover for March, at %s in Germany, whatever the machine's zone: %j", (time, expected) => {
    const zone = process.env.TZ;
    try {
      for (process.env.TZ of ['Europe/Berlin', 'UTC', 'America/Lima', 'Asia/Tokyo']) {
        expect(warningsOf(decode(cover, { now: new Date(time) }))).toEqual(expected);
      }
    } finally {
      if (zone === undefined) delete process.env.TZ;
      else process.env.TZ = zone;
    }
  });

  test('check digits tell valid ids from others', () => {
    expect(['A000500015', 'K220645122', 'A123456789', 'a000500015'].map(isValidInsurantId)).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(['260326822', '101575519', '101234567', '1575519'].map(isValidInsurerId)).toEqual([
      true,
      true,
      false,
      false,
    ]);
  });

  test('an id with a wrong check digit is kept and named', () => {
    const card = decode(
      buildEgk({ person: { insurantId: 'A123456789' }, insurance: { billingInsurer: { id: '101234567' } } }),
    );
    expect(card.person.insurantId).toBe('A123456789');
    expect(warningsOf(card)).toEqual([
      'insurant-id-check-digit person.insurantId',
      'insurer-id-check-digit insurance.billingInsurer.id',
    ]);
  });

  test('a retired schema version is read, and named', () => {
    const card = decode(buildEgk({ schema: '5.1.0' }));
    expect([card.person.familyName, warningsOf(card)]).toEqual([
      'Hößler',
      ['vsd-version-retired vsd.version'],
    ]);
  });

  test('are German, and English on request', () => {
    const card = decode(buildEgk({ schema: '5.1.0' }));
    expect(card.warnings).toEqual([
      {
        code: 'vsd-version-retired',
        field: 'vsd.version',
        message: expect.stringContaining('abgerechnet'),
        remedy: expect.stringContaining('neueren Karte'),
      },
    ]);
    expect(inLanguage(card, 'en').warnings[0].message).toContain('billing');
    expect(inLanguage(card, 'en').warnings[0].remedy).toContain('newer card');
    expect(inLanguage(inLanguage(card, 'en'), 'de')).toEqual(card);
  });
});
