/** Builds dist/ from the source. Bundling keeps the start quick; what is imported on demand stays a separate file. */
import { chmodSync, copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { build, type Plugin } from 'esbuild';
import { buildClient, buildTesting } from './build-libraries.js';
import { buildConsole } from './build-web.js';

const root = path.join(import.meta.dirname, '..');
const inRoot = (file: string): string => path.join(root, file);
const manifest = JSON.parse(readFileSync(inRoot('package.json'), 'utf8')) as Record<string, object>;

/** A file named *.entry.ts is the start of a worker thread or a child process. */
const entries = readdirSync(inRoot('service'), { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.entry.ts'))
  .map((file) => path.join('service', file));

/** Node 20 loads the libraries that every start needs in half the time by `require` as by `import`. */
const requireAtStart: Plugin = {
  name: 'require-at-start',
  setup(bundle) {
    const filter = /^(fastify|@fastify\/websocket|ajv|pino|fast-xml-parser)$/;
    bundle.onResolve({ filter }, ({ path: library, kind }) =>
      kind === 'require-call' ? { external: true } : { path: library, namespace: 'required' },
    );
    bundle.onLoad({ filter, namespace: 'required' }, ({ path: library }) => ({
      contents: `module.exports = require('${library}');`,
    }));
  },
};

rmSync(inRoot('dist'), { recursive: true, force: true });

await build({
  absWorkingDir: root,
  entryPoints: ['service/cli/main.ts', ...entries],
  outdir: 'dist',
  outbase: '.',
  chunkNames: 'service/chunks/[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
  charset: 'utf8',
  plugins: [requireAtStart],
  banner: {
    js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
  },
  external: Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies }),
});
chmodSync(inRoot('dist/service/cli/main.js'), 0o755);

// typebox is the one library in the bundle: loading its several hundred files would double the start time.
writeFileSync(inRoot('dist/typebox-license.txt'), readFileSync(inRoot('node_modules/typebox/license')));

// On macOS the npm package is all that is installed.
copyFileSync(inRoot('deploy/macos/egk-gateway.plist'), inRoot('dist/egk-gateway.plist'));

await buildClient(root);
await buildTesting(root);
await buildConsole(root);
