/** Keeps docs/contributors/conformance.md from citing a test that is gone. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { fileForTest } from '../support/scratch.js';
import { testNamesIn } from './test-names.js';

const DOCS = path.join(import.meta.dirname, '../../docs/contributors');
const PAGE = readFileSync(path.join(DOCS, 'conformance.md'), 'utf8');

const FILES = Object.fromEntries(
  [...PAGE.matchAll(/^\[(.+)\]: (.+)$/gm)].map(([, label, file]) => [label, file]),
);

/** The last cell of each row that has a clause, a requirement and its evidence. */
const EVIDENCE = [...PAGE.matchAll(/^\|(?! Clause| -)[^|\n]+\|[^|\n]+\|([^|\n]+)\|$/gm)].map(([, cell]) =>
  cell.trim(),
);

/** A link, then one or more names in quotes. */
const CITATION = /\[([^\]]+)\] ("[^"]+"(?:, "[^"]+")*)/g;

const CITED = EVIDENCE.flatMap((cell) => [...cell.matchAll(CITATION)]).flatMap(([, label, names]) =>
  [...names.matchAll(/"([^"]+)"/g)].map(([, name]) => ({ label, name })),
);

test('every requirement cites a test, or says that it does not apply or that we depart from it', () => {
  expect(EVIDENCE).toHaveLength(PAGE.match(/^\|(?! Clause| -)/gm).length);
  expect(EVIDENCE.filter((cell) => !/^(?:\[.+\] "|Not applicable: |\*\*Departure:\*\* )/.test(cell))).toEqual(
    [],
  );
  expect(EVIDENCE.filter((cell) => /["[]/.test(cell.replace(CITATION, '')))).toEqual([]);
});

test('every cited file has a link, and every link is cited', () => {
  expect(new Set(CITED.map(({ label }) => label))).toEqual(new Set(Object.keys(FILES)));
});

test.each(Object.entries(FILES))('the tests cited from %s exist', (label, file) => {
  expect(file).toMatch(/^\.\.\/\.\.\/test\/.+\.test\.ts$/);
  const { titles, cases } = testNamesIn(path.join(DOCS, file));
  const names = [...titles, ...cases];
  expect(CITED.filter((cited) => cited.label === label && !names.includes(cited.name))).toEqual([]);
});

test('only the whole title of a test that runs, or a case of its table, counts as a name', () => {
  const file = fileForTest(
    'example.test.ts',
    `const ROWS = [['a row', 'its value']];
    // test('a comment', () => {});
    describe('a group', () => {
      test('a title', () => expect('a value').toBe('a value'));
      test.skip('a skipped test', () => {});
      test.each([...ROWS, 'a case'])('with %s', () => {});
    });`,
  );
  expect(testNamesIn(file)).toEqual({ titles: ['a title', 'with %s'], cases: ['a row', 'a case'] });
});
