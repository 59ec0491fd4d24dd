/** Keeps the manual in step with the tables that the service runs on. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { routesFor } from '../../service/api/routes/index.js';
import { COMMANDS } from '../../service/cli/commands.js';
import { loadConfig } from '../../service/config/load.js';
import { SETTINGS } from '../../service/config/settings.js';
import { CATALOGUE } from '../../service/core/problems/catalogue.js';
import { fileForTest } from '../support/scratch.js';

const ROOT = path.join(import.meta.dirname, '../..');
const page = (name) => readFileSync(path.join(ROOT, name), 'utf8').replace(/ +/g, ' ');
const PAGES = [
  'README.md',
  ...readdirSync(`${ROOT}/docs`, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const missingFrom = (name, texts) => texts.filter((text) => !page(name).includes(text.replace(/ +/g, ' ')));

test('every problem stands in the manual with its code, status, meaning, remedy and entitlement', () => {
  const rows = Object.entries(CATALOGUE).map(
    ([reason, { code = '', status, en, entitlement }]) =>
      `| \`${reason}\` | ${code} | ${status} | ${en[0]} | ${en[2]} |${entitlement ? ` ${entitlement} |` : ''}`,
  );
  expect(missingFrom('docs/administrators/problems.md', rows)).toEqual([]);
});

test("every problem's display fits 26 characters in both languages", () => {
  const displays = Object.values(CATALOGUE).flatMap(({ de, en }) => [de[1], en[1]]);
  expect(displays.filter((display) => display.length > 26)).toEqual([]);
});

test('every setting and command stands in the manual, whose example file loads', async () => {
  const settings = SETTINGS.map(({ key, flag }) => `| \`${key}\` | \`--${flag}\` |`);
  const commands = Object.keys(COMMANDS).map((name) => `\`egk-gateway ${name}`);
  const pages = ['configuration', 'printing', 'konnektor'].map((name) => `docs/administrators/${name}.md`);
  expect(pages.reduce((texts, name) => missingFrom(name, texts), settings)).toEqual([]);
  expect(missingFrom(pages[0], commands)).toEqual([]);
  const [, example] = /```jsonc\n(.*?)```/s.exec(page('docs/administrators/configuration.md'));
  expect((await loadConfig({ config: fileForTest('config.json', example) }, {})).serial).toHaveLength(1);
});

test('every route stands in the manual', () => {
  const routes = routesFor(true).filter((route) => !/\.(js|css|svg)$/.test(route.path));
  expect(
    missingFrom(
      'docs/developers/api.md',
      routes.map((route) => `\`${route.method} ${route.path}\``),
    ),
  ).toEqual([]);
});

test('the README leads to every page', () => {
  expect(
    missingFrom(
      'README.md',
      PAGES.slice(1).map((name) => `(${name})`),
    ),
  ).toEqual([]);
});

test.each(PAGES)('the links of %s lead somewhere', (name) => {
  const anchorsOf = (file) =>
    [...page(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w\- äöüß]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [...page(name).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, link, anchor]) => {
      const file = link ? path.join(path.dirname(name), link) : name;
      return !existsSync(path.join(ROOT, file)) || (anchor && !anchorsOf(file).includes(anchor));
    },
  );
  expect(broken.map(([text]) => text)).toEqual([]);
});
