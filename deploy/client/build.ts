/** Packs dist/client as the npm package egk-gateway-client, which has none of the service. dist/ must have been built. */
import { cp, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { buildPackage, inProject, MANIFEST, run } from '../packaging/workspace.js';

const NAME = 'egk-gateway-client';

function clientManifest(): string {
  const { version, license, engines, exports, dependencies } = MANIFEST;
  const manifest = {
    name: NAME,
    version,
    description: 'Client for egk-gateway, which reads German health insurance cards (eGK and KVK)',
    license,
    type: 'module',
    engines,
    // For tools that do not know `exports`.
    main: './cjs/index.js',
    module: './index.js',
    types: './cjs/index.d.ts',
    exports: {
      '.': exports['./client'],
      './element': exports['./element'],
      './package.json': './package.json',
    },
    // Importing the element defines it, so a bundler must keep that import.
    sideEffects: ['./element/index.js', './cjs/element/index.js', './egk-reader.js'],
    dependencies: { ws: dependencies.ws },
  };
  return `${JSON.stringify(manifest, undefined, 2).replaceAll('./dist/client/', './')}\n`;
}

await buildPackage(`${NAME}-${MANIFEST.version}.tgz`, async (file, scratch) => {
  await cp(inProject('dist/client'), scratch, { recursive: true });
  await cp(inProject('LICENSE'), path.join(scratch, 'LICENSE'));
  await cp(inProject('deploy/client/README.md'), path.join(scratch, 'README.md'));
  await writeFile(path.join(scratch, 'package.json'), clientManifest());
  await run('npm', ['pack', '--pack-destination', path.dirname(file)], scratch);
});
