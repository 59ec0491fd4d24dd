import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { ROOTS } from '../../service/core/cards/egk/schemas.js';
import { corrupt } from '../../service/core/cards/refusals.js';
import { parseXml } from '../../service/core/cards/xml.js';
import { Card } from '../../service/core/model/card.js';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { withoutShared } from '../support/shared.js';
import { documentsOf, FULL_CARDS, xsdFile } from './full-cards.js';
import { decode, outcomeOf } from './support.js';

test.each(FULL_CARDS)(
  'a $schema card with every value ($content.insurance.scheme) gives them all back',
  ({ content, image }) => {
    const card = decode(image);
    const { type, generation, iccsn, vsd, hcv, valid, warnings, ...values } = card;
    expect(values).toStrictEqual(content);
    const closed = JSON.parse(JSON.stringify(Card), (_, value) =>
      value?.properties ? { ...value, additionalProperties: false } : value,
    );
    expect(new Ajv({ strict: false }).validate(closed, card)).toBe(true);
  },
);

describe.skipIf(withoutShared)("gematik's XSDs", () => {
  /** The path of every attribute, and of every element that holds text, below a node of an XSD. */
  function leavesOf(node, xsd, trail = []) {
    const name = node.attributes.get('name');
    if (node.name === 'attribute') return [[`@${name}`]];
    const typeName = (node.attributes.get('type') ?? node.attributes.get('base'))?.split(':').at(-1);
    const type = xsd.children.filter(
      (child) => child.name === 'complexType' && child.attributes.get('name') === typeName,
    );
    const here = node.name === 'element' ? [...trail, name] : trail;
    const leaves = [...type, ...node.children].flatMap((child) => leavesOf(child, xsd, here));
    return node.name === 'element' && leaves.length === 0 ? [here] : leaves;
  }

  /** The card in which only that leaf is added, to an empty document or to the least that names a person. */
  function cardWith(schema, kind, [root, ...names], text) {
    const { namespace } = parseXml(
      documentsOf(FULL_CARDS.find((card) => card.schema === schema).image)[0][1].toString(),
      corrupt,
    );
    const body = root.startsWith('@')
      ? ''
      : names.reduceRight((inner, name) => `<${name}>${inner}</${name}>`, text);
    const attribute = root.startsWith('@') ? `${root.slice(1)}="${text}"` : '';
    const documentOf = (which, content, attributes = '') =>
      `<${ROOTS[which]} ${attributes} xmlns="${namespace.replace(ROOTS.pd, ROOTS[which])}">${content}</${ROOTS[which]}>`;
    const identity = (content) => {
      const rest = content.replace(/<\/?Versicherter>/g, '');
      const person = rest.includes('<Person>') ? rest : `${rest}<Person></Person>`;
      const named = person.includes('<Nachname>')
        ? person
        : person.replace('<Person>', '$&<Nachname>N</Nachname>');
      return `<Versicherter>${named.includes('_ID>') ? '' : '<Versicherten_ID>I</Versicherten_ID>'}${named}</Versicherter>`;
    };
    const xml = { pd: documentOf('pd', identity('')), vd: documentOf('vd', ''), gvd: documentOf('gvd', '') };
    xml[kind] = documentOf(kind, kind === 'pd' ? identity(body) : body, attribute);
    const { value, fault } = outcomeOf(() => decode(buildEgk({ xml })));
    return JSON.stringify(fault?.reason ?? { ...value, warnings: [] });
  }

  const DOCUMENTS = ['5.1.0', '5.2.0', '5.3.0', 'private'].flatMap((schema) =>
    Object.keys(ROOTS).map((kind) => [schema, kind]),
  );

  test.each(DOCUMENTS)('every element and attribute of %s %s changes the Card', (schema, kind) => {
    const xsd = parseXml(readFileSync(xsdFile(schema, kind), 'utf8'), corrupt);
    const leaves = leavesOf(
      xsd.children.find((child) => child.attributes.get('name') === ROOTS[kind]),
      xsd,
    );
    expect(leaves).toContainEqual(['@CDM_VERSION']);
    expect(leaves.length).toBeGreaterThan(1);
    const version = schema === 'private' ? '1.0.0' : schema;
    const pairs = [
      ['0', '1'],
      ['20200101', '20200102'],
      ['M', 'W'],
      [version, '9.9.9'],
    ];
    const dropped = leaves.filter((leaf) =>
      pairs.every(
        ([one, other]) => cardWith(schema, kind, leaf, one) === cardWith(schema, kind, leaf, other),
      ),
    );
    expect(dropped).toEqual([]);
  });
});
