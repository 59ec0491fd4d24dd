/** The client as a consumer gets it. */
import { execFile } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import ts from 'typescript';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { describeTypes, GENERATED } from '../../clients/describe.js';
import { packageFile } from '../../service/support/package.js';
import { gatewayForTest } from '../support/cards.js';
import { scratchFolder } from '../support/gateway.js';

const run = promisify(execFile);
const consumer = scratchFolder();
const inConsumer = (file) => path.join(consumer, file);

beforeAll(async () => {
  // Packed from a copy without scripts: `prepare` would rebuild dist/ under the other tests.
  const { scripts, ...manifest } = JSON.parse(readFileSync(packageFile('package.json'), 'utf8'));
  cpSync(packageFile('dist'), inConsumer('source/dist'), { recursive: true });
  writeFileSync(inConsumer('source/package.json'), JSON.stringify(manifest));
  const { stdout } = await run('npm pack --silent ./source', { cwd: consumer, shell: true });
  mkdirSync(inConsumer('node_modules/egk-gateway'), { recursive: true });
  await run('tar', ['-xf', stdout.trim(), '-C', 'node_modules/egk-gateway', '--strip-components=1'], {
    cwd: consumer,
  });
  symlinkSync(packageFile('node_modules/ws'), inConsumer('node_modules/ws'), 'junction');
});
afterAll(() => rmSync(consumer, { recursive: true, force: true }));

test('the generated types are those of the API description; if not, run `npm run generate`', async () => {
  expect(readFileSync(GENERATED, 'utf8')).toBe(await describeTypes());
});

test.each([
  ['unminified', false, 11_000],
  ['minified', true, 9000],
])(
  'a bundle for browsers is one file of the package, and %s stays small when gzipped',
  async (_, minify, bytes) => {
    const { metafile, outputFiles } = await build({
      stdin: { contents: "export * from 'egk-gateway/client';", resolveDir: consumer },
      absWorkingDir: consumer,
      bundle: true,
      format: 'esm',
      minify,
      metafile: true,
      write: false,
    });
    expect(Object.keys(metafile.inputs)).toEqual([
      'node_modules/egk-gateway/dist/client/index.js',
      '<stdin>',
    ]);
    expect(gzipSync(outputFiles[0].contents).length).toBeLessThanOrEqual(bytes);
  },
);

test('a Node program reads and subscribes without naming a WebSocket, and then ends by itself', async () => {
  const { url, token } = await gatewayForTest({ demo: true });
  const program = `
    import { GatewayClient } from 'egk-gateway/client';
    const gateway = new GatewayClient(${JSON.stringify({ url, token })});
    console.log((await gateway.read()).person.familyName);
    const subscription = gateway.subscribe({ onEvent: ({ type }) => (console.log(type), subscription.close()) });`;
  writeFileSync(inConsumer('program.mjs'), program);
  expect((await run(process.execPath, ['program.mjs'], { cwd: consumer })).stdout).toBe('Hößler\nsnapshot\n');
});

const TYPED = `
  import { GatewayClient, GatewayError, type Problem } from 'egk-gateway/client';
  const gateway = new GatewayClient();
  const card = await gateway.read({ waitSeconds: 5 });
  await gateway.render(card.id, 'fhir');
  // @ts-expect-error
  await gateway.render(card.id, 'docx');
  // @ts-expect-error
  card.person.surname;
  gateway.subscribe({
    onEvent(event) {
      if (event.type === 'card.read') event.card.person.familyName satisfies string;
      // @ts-expect-error
      if (event.type === 'card.removed') event.card;
    },
    onError: (error: GatewayError) => error.problem satisfies Problem | undefined,
  });
  for await (const record of gateway.records('mobile')) {
    if (record.card) record.card.id satisfies string;
    else record.discard();
  }`;

test.each([
  ['a page', { module: 'preserve', lib: ['es2022', 'dom'], types: [] }],
  ['a Node program', { module: 'nodenext', lib: ['es2022'], types: ['node'] }],
])("the compiler finds the packed package's types for %s", (_, settings) => {
  writeFileSync(inConsumer('typed.mts'), TYPED);
  const typeRoots = [packageFile('node_modules/@types')];
  const { options } = ts.convertCompilerOptionsFromJson(
    { strict: true, target: 'es2022', typeRoots, ...settings },
    consumer,
  );
  const program = ts.createProgram([inConsumer('typed.mts')], options);
  const ours = program.getSourceFiles().filter(({ fileName }) => fileName.includes(path.basename(consumer)));
  expect(ours.map(({ fileName }) => path.basename(fileName))).toContain('api.generated.d.ts');
  const faults = ours.flatMap((file) => program.getSemanticDiagnostics(file));
  expect(faults.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'))).toEqual([]);
});
