/** Builds earlier releases from git's history, with today's libraries. It needs no network. */
import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm, symlink } from 'node:fs/promises';
import path from 'node:path';
import { inProject, run } from '../../deploy/packaging/workspace.js';
import { PREPARED } from './install-files.js';

/** Unpacks the source of a commit into an empty folder, and builds its dist/. */
export async function buildCommit(commit, folder) {
  await run('git', ['archive', '--output', path.join(folder, 'source.tar'), commit], inProject());
  await run('tar', ['-xf', 'source.tar'], folder);
  await symlink(inProject('node_modules'), path.join(folder, 'node_modules'));
  await run('npx', ['tsx', 'deploy/build.ts'], folder);
}

/** The command line of one of `RELEASES`, for the option `main` of `spawnGateway` and `runCli`. It is built once. */
export async function releasedMain({ commit }) {
  const folder = path.join(PREPARED, `release-${commit}`);
  const main = path.join(folder, 'dist/service/cli/main.js');
  if (existsSync(main)) return main;
  await mkdir(PREPARED, { recursive: true });
  // Built beside its place, so that a build that broke off is never taken for a finished one.
  const draft = await mkdtemp(`${folder}-`);
  try {
    await buildCommit(commit, draft);
    await rename(draft, folder);
  } catch (error) {
    // Another test process may have finished first.
    if (!existsSync(main)) throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return main;
}

/** What `egk-gateway/client` is in Node, in one of `RELEASES`. */
export async function releasedClient(release) {
  return import(path.join(await releasedMain(release), '../../../client/node.js'));
}
