import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import ts from 'typescript';
import typescript from 'typescript-eslint';

const BASE = ['core/model', 'core/problems', 'support'];

/** The published client by its portable entry, which does not load `ws`. */
const CLIENT = '../clients/typescript/index';

/** What each folder of service/ may import besides itself. The first row that fits a file counts. */
const MAY_IMPORT = {
  support: [],
  'core/model': [],
  'core/problems': BASE,
  'core/iso7816': BASE,
  'core/cards': [...BASE, 'core/iso7816'],
  'core/formats': ['core', 'support'],
  readers: [...BASE, 'core/cards'],
  'drivers/simulator': ['core', 'support', 'readers/driver', 'drivers'],
  'drivers/sequences': [...BASE, 'core/iso7816', 'core/cards', 'readers/driver'],
  'drivers/konnektor': [...BASE, 'core/cards', 'readers/driver'],
  'drivers/pcsc': [...BASE, 'core/iso7816', 'readers/driver', 'drivers/sequences'],
  'drivers/ctbcs': [...BASE, 'core/iso7816', 'core/cards', 'readers/driver', 'drivers/sequences'],
  'drivers/serial': [...BASE, 'core/iso7816', 'readers/driver', 'drivers/ctbcs'],
  'drivers/ctapi': [...BASE, 'core/iso7816', 'readers/driver', 'drivers/ctbcs'],
  config: BASE,
  printing: ['core', 'support', 'readers'],
  console: ['../clients/typescript'],
  api: ['core', 'support', 'readers', 'printing', 'config', 'drivers/simulator'],
  app: ['core', 'support', 'readers', 'printing', 'config', 'drivers', 'api', CLIENT],
  testing: [
    'support',
    'config',
    'readers',
    'drivers/simulator',
    'api/access',
    'app',
    '../clients/typescript/node',
  ],
  cli: ['core', 'support', 'config', 'api/access', 'app', CLIENT],
};

const SERVICE = path.join(import.meta.dirname, 'service');
const inService = (file) => path.relative(SERVICE, file).replaceAll(path.sep, '/').replace(/\.ts$/, '');

const isIn = (file, folder) => file === folder || file.startsWith(`${folder}/`);
const resolved = (file, name) => path.resolve(path.dirname(file), name).replace(/\.js$/, '.ts');

/** A rule about each import of the project's own files. `objection` gives the message, if there is one. */
const importRule = (objection) => ({
  meta: { type: 'problem', schema: [] },
  create(context) {
    const check = ({ source }) => {
      if (typeof source?.value !== 'string' || !source.value.startsWith('.')) return;
      const message = objection(context.filename, resolved(context.filename, source.value));
      if (message) context.report({ node: source, message });
    };
    return {
      ImportDeclaration: check,
      ImportExpression: check,
      ExportAllDeclaration: check,
      ExportNamedDeclaration: check,
    };
  },
});

const oneWayImports = importRule((file, target) => {
  const folder = Object.keys(MAY_IMPORT).find((name) => isIn(inService(file), name));
  if (folder && [folder, ...MAY_IMPORT[folder]].some((name) => isIn(inService(target), name)))
    return undefined;
  return `${folder ?? inService(file)} may not import ${inService(target)}.`;
});

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    const own = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    imports.set(
      file,
      own.map(({ fileName }) => resolved(file, fileName)),
    );
  }
  return imports.get(file);
}

/** Types count too, which the published rules against cycles leave out. */
const noCycles = importRule((file, target) => {
  const reached = new Set([target]);
  for (const next of reached) for (const further of importsOf(next)) reached.add(further);
  return reached.has(file) ? `${path.basename(target)} leads back to this file.` : undefined;
});

const forbid = (regex, message) => ({
  'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
});

export default defineConfig(
  globalIgnores(['dist/', 'out/']),
  js.configs.recommended,
  typescript.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }] } },
  {
    files: ['{service,deploy,openapi,clients/typescript}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { layers: { rules: { 'one-way-imports': oneWayImports, 'no-cycles': noCycles } } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
      '@typescript-eslint/no-non-null-assertion': 'error',
      'max-lines': ['error', 400],
      'layers/no-cycles': 'error',
    },
  },
  { files: ['**/*.generated.ts'], rules: { 'max-lines': 'off' } },
  {
    files: ['service/**/*.ts'],
    rules: { 'layers/one-way-imports': 'error' },
  },
  {
    files: ['service/{core,readers,drivers/sequences}/**/*.ts'],
    rules: forbid(
      '^(node:(?!buffer$|crypto$|zlib$)|fastify|@fastify|koffi|serialport|pcsclite|pino)',
      'This folder is pure: no I/O, no server, no native code.',
    ),
  },
  {
    files: ['clients/typescript/**/*.ts'],
    rules: forbid('^[^.]|/service/', 'The client runs in browsers and pulls in nothing of the service.'),
  },
);
