/** Builds what other projects import, each as ES modules and as CommonJS, with declarations for both. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import ts from 'typescript';
import { FOR_BROWSERS } from './build-web.js';

const ELEMENT = 'element/index.ts';

function declarationOf(file: string): string {
  const source = readFileSync(file, 'utf8');
  const { outputText, diagnostics = [] } = ts.transpileDeclaration(source, { fileName: file });
  const [fault] = diagnostics;
  if (fault) throw new Error(`${file}: ${ts.flattenDiagnosticMessageText(fault.messageText, '\n')}`);
  return outputText;
}

/** The declarations of these entries, and of every file that those refer to. */
function declarationsFrom(folder: string, entries: string[]): Map<string, string> {
  const files = new Set(entries.map((entry) => path.normalize(entry)));
  const declarations = new Map<string, string>();
  for (const file of files) {
    const declaration = declarationOf(path.join(folder, file));
    declarations.set(file, declaration);
    for (const { fileName } of ts.preProcessFile(declaration).importedFiles)
      files.add(path.join(path.dirname(file), fileName.replace(/js$/, 'ts')));
  }
  return declarations;
}

function writeInto(folder: string, file: string, text: string): void {
  mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
  writeFileSync(path.join(folder, file), text);
}

/** Leaves an entry of the client out of a bundle, since a second GatewayError would fail every `instanceof`. */
const importClient = (source: string, published: string): Plugin => ({
  name: 'import-client',
  setup(bundle) {
    bundle.onResolve({ filter: /^\./ }, ({ path: name, resolveDir }) =>
      path.resolve(resolveDir, name) === source ? { path: published, external: true } : undefined,
    );
  },
});

export async function buildClient(root: string): Promise<void> {
  const from = path.join(root, 'clients/typescript');
  const folders = { esm: path.join(root, 'dist/client'), cjs: path.join(root, 'dist/client/cjs') };
  for (const format of ['esm', 'cjs'] as const) {
    const common = { ...FOR_BROWSERS, format, absWorkingDir: from, outdir: folders[format] };
    await build({ ...common, entryPoints: ['index.ts'] });
    await build({ ...common, entryPoints: ['node.ts'], bundle: false });
    await build({
      ...common,
      entryPoints: [ELEMENT],
      outbase: '.',
      plugins: [importClient(path.join(from, 'index.js'), '../index.js')],
    });
  }
  // For a plain script tag, so with the client inside.
  await build({
    ...FOR_BROWSERS,
    format: 'iife',
    // A classic script is decoded in its page's character set.
    charset: 'ascii',
    minify: true,
    entryPoints: [path.join(from, ELEMENT)],
    outfile: path.join(folders.esm, 'egk-reader.js'),
  });
  // With this, the same file names and the same declarations serve both formats.
  writeInto(folders.cjs, 'package.json', '{ "type": "commonjs" }\n');
  for (const [file, declaration] of declarationsFrom(from, ['index.ts', ELEMENT]))
    for (const folder of Object.values(folders)) writeInto(folder, file.replace(/ts$/, 'd.ts'), declaration);
}

export async function buildTesting(root: string): Promise<void> {
  const entry = path.join(root, 'service/testing/index.ts');
  const outdir = path.join(root, 'dist/testing');
  const client = 'egk-gateway/client';
  const common = {
    entryPoints: [entry],
    outdir,
    bundle: true,
    platform: 'node',
    target: 'node20.19',
    plugins: [importClient(path.join(root, 'clients/typescript/node.js'), client)],
  } satisfies BuildOptions;
  await build({ ...common, format: 'esm' });
  await build({
    ...common,
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    define: { 'import.meta.dirname': '__dirname' },
  });
  const declaration = declarationOf(entry).replace('../../clients/typescript/node.js', client);
  for (const file of ['index.d.ts', 'index.d.cts']) writeInto(outdir, file, declaration);
}
