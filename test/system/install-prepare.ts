/**
 * Builds and fetches what the installing tests need. It runs before them, because their namespace has no network.
 * dist/ must have been built.
 */
import { existsSync } from 'node:fs';
import { cp, mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { inProject, inScratchFolder, run } from '../../deploy/packaging/workspace.js';
import { RELEASES } from '../release/released.js';
import { fetchNewestNode } from '../terminals/newest-node.js';
import {
  POWERSHELL,
  PREPARED,
  RELEASED,
  REPOSITORY,
  TARBALL,
  VENDOR_TOOLS,
  WINE32,
} from './install-files.js';
import { buildCommit } from './releases.js';

const CACHE_ONLY = ['--ignore-scripts', '--prefer-offline', '--no-audit'];

async function packTarball() {
  await run('npm', ['pack', '--ignore-scripts', '--pack-destination', path.dirname(TARBALL)], inProject());
}

/** The working tree as it is now, so that a change is tested before it is committed. */
async function commitWorkingTree() {
  await rm(REPOSITORY, { recursive: true, force: true });
  const listing = await run(
    'git',
    ['ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    inProject(),
  );
  for (const file of listing.split('\0').filter((name) => name && existsSync(inProject(name)))) {
    await cp(inProject(file), path.join(REPOSITORY, file));
  }
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@localhost', '-c', 'commit.gpgsign=false'];
  for (const args of [['init'], ['add', '--all'], [...identity, 'commit', '--message=Working tree']]) {
    await run('git', args, REPOSITORY);
  }
}

/** A user's install resolves versions anew. The build from git, and the one in Docker, go by the lock file. */
async function fillNpmCache() {
  await inScratchFolder(async (folder) => {
    await writeFile(path.join(folder, 'package.json'), '{}');
    await run('npm', ['install', ...CACHE_ONLY, TARBALL], folder);
  });
  await inScratchFolder(async (folder) => {
    for (const file of ['package.json', 'package-lock.json'])
      await cp(inProject(file), path.join(folder, file));
    await run('npm', ['ci', ...CACHE_ONLY], folder);
  });
}

/** With a cache of its own, so that it can run beside the other installs. */
async function installVendorTools() {
  const lockIn = (folder) => readFile(path.join(folder, 'package-lock.json'), 'utf8').catch(() => undefined);
  const source = inProject('test/vendor-tools');
  if ((await lockIn(VENDOR_TOOLS)) === (await lockIn(source))) return;
  await inScratchFolder(async (cache) => {
    const draft = `${VENDOR_TOOLS}.new`;
    await cp(source, draft, { recursive: true });
    await run('npm', ['ci', '--ignore-scripts', '--no-audit', '--cache', cache], draft);
    await rm(VENDOR_TOOLS, { recursive: true, force: true });
    await rename(draft, VENDOR_TOOLS);
  });
}

/** Debian has no PowerShell. */
async function installPowerShell() {
  if (existsSync(path.join(POWERSHELL, 'bin/pwsh'))) return;
  const channel = ['--override-channels', '--channel', 'conda-forge'];
  await run('micromamba', ['create', '--yes', '--prefix', POWERSHELL, ...channel, 'powershell=7'], PREPARED);
}

/** Runs the first release's own build of its zip, with the slow part cut out: the test adds today's Node and libraries. */
async function buildRelease() {
  if (existsSync(RELEASED)) return;
  await inScratchFolder(async (folder) => {
    await buildCommit(RELEASES[0].commit, folder);
    await writeFile(
      path.join(folder, 'deploy/packaging/runtimes.ts'),
      'export function copyFromRuntime() {}',
    );
    await run('sed', ['-i', '/await addDependencies\\|-empty/d', 'deploy/packaging/application.ts'], folder);
    await run('npx', ['tsx', 'deploy/windows/build.ts'], folder);
    await run('sh', ['-ec', 'unzip -q out/*.zip; mv egk-gateway-*-windows-x64 "$0"', RELEASED], folder);
  });
}

/** Unpacks the 32-bit half of the installed Wine. apt gets its own lists, so the machine stays without i386. */
async function unpackWine32() {
  const version = await run('dpkg-query', ['--show', '--showformat=${Version}', 'wine64'], PREPARED);
  const stamp = path.join(WINE32, version);
  if (existsSync(stamp)) return;
  await rm(WINE32, { recursive: true, force: true });
  await mkdir(WINE32);
  await inScratchFolder(async (folder) => {
    await mkdir(path.join(folder, 'lists'));
    const settings = [
      'APT::Architecture=i386',
      'APT::Architectures=i386',
      `Dir::State::lists=${folder}/lists`,
    ];
    const apt = [...settings, `Dir::Cache=${folder}/cache`].flatMap((setting) => ['-o', setting]);
    const packages = [`wine32:i386=${version}`, `libwine:i386=${version}`, 'libc6:i386', 'libgcc-s1:i386'];
    await run('apt-get', [...apt, 'update'], folder);
    await run('apt-get', [...apt, 'download', ...packages], folder);
    for (const file of (await readdir(folder)).filter((name) => name.endsWith('.deb'))) {
      await run('dpkg-deb', ['--extract', file, WINE32], folder);
      if (file.startsWith('libwine'))
        await run('dpkg-deb', ['--control', file, `${WINE32}/usr/libwine`], folder);
    }
  });
  if (existsSync(path.join(WINE32, 'lib'))) await run('cp', ['-a', 'lib', 'usr/'], WINE32);
  await writeFile(stamp, '');
}

await mkdir(PREPARED, { recursive: true });
// First and alone: some versions of npm build dist/ anew for this, whatever --ignore-scripts says.
await packTarball();
// The cache is filled while no other npm uses it: two at once can drop each other's entries.
await Promise.all([
  fillNpmCache().then(fetchNewestNode),
  commitWorkingTree(),
  buildRelease(),
  unpackWine32(),
  installVendorTools(),
  installPowerShell(),
]);
await Promise.all(
  ['client', 'debian', 'windows'].map((name) => run('npx', ['tsx', `deploy/${name}/build.ts`], inProject())),
);
