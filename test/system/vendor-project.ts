/** A vendor's project in an empty folder, and the tools that a vendor runs in it. */
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { cleanEnvironment, scratchFolder } from '../support/gateway.js';
import { VENDOR_TOOLS } from './install-files.js';
import { execute, outputOf } from './install-root.js';

export const vendorTool = (name) => path.join(VENDOR_TOOLS, 'node_modules/.bin', name);

/** Lasts as long as the suite. `run` gives the output of a program that must succeed. */
export function vendorProject(...tarballs) {
  const folder = scratchFolder();
  // The npm and the vitest that run these tests must not be seen by those of the project.
  const inherited = Object.entries(cleanEnvironment(folder)).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache)$)|VITEST)/.test(name),
  );
  const env = { ...Object.fromEntries(inherited), NO_COLOR: '1' };
  const project = {
    folder,
    file: (name) => path.join(folder, name),
    write(name, text) {
      mkdirSync(path.dirname(project.file(name)), { recursive: true });
      writeFileSync(project.file(name), text);
    },
    run: async (program, ...args) => outputOf(await execute(program, args, { cwd: folder, env })),
    node: (...args) => project.run(process.execPath, ...args),
  };
  beforeAll(async () => {
    project.write('package.json', '{}');
    if (tarballs.length > 0)
      await project.run('npm', 'install', '--offline', '--ignore-scripts', ...tarballs);
  });
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return project;
}
