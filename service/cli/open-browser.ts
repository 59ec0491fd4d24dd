/** Opens a link that holds a secret, in such a way that no other user finds it in the list of processes. */
import { type ChildProcess, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { packageFile } from '../support/package.js';
import { pause } from '../support/time.js';
import type { RedirectOrder } from './redirect.entry.js';

/** xdg-open may stay until the browser is closed. One that has not failed by then has opened it. */
const PATIENCE_MS = 3000;

const DETACHED = { detached: true, stdio: 'ignore' } as const;

/** Tells whether the program has started a browser, as far as the system lets on. */
async function hasOpened(child: ChildProcess): Promise<boolean> {
  const decided = new AbortController();
  // Explorer's exit code is 1 whatever happens.
  const ended = once(child, 'exit').then(
    ([code]) => code === 0 || process.platform === 'win32',
    () => false,
  );
  const opened = await Promise.race([ended, pause(PATIENCE_MS, decided.signal).then(() => true)]);
  decided.abort();
  child.unref();
  return opened;
}

/** Windows shows the command lines of other users' processes to administrators alone. */
function onWindows(link: string): Promise<boolean> {
  const { SystemRoot = 'C:\\Windows' } = process.env;
  // Explorer hands the link to the desktop's own instance. Without quotes it would split it at the equals sign.
  const options = { ...DETACHED, cwd: SystemRoot, windowsVerbatimArguments: true };
  return hasOpened(spawn(path.join(SystemRoot, 'explorer.exe'), [`"${link}"`], options));
}

/** The script comes on standard input, and the browser gets the link as an Apple event. */
function onMacos(link: string): Promise<boolean> {
  const child = spawn('osascript', { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  child.stdin.on('error', () => undefined).end(`open location ${JSON.stringify(link)}`);
  return hasOpened(child);
}

async function onLinux(link: string): Promise<boolean> {
  const { SUDO_USER, SUDO_UID } = process.env;
  const ownUid = process.getuid?.() ?? 0;
  const desktopUser = ownUid === 0 ? SUDO_USER : undefined;
  const order: RedirectOrder = { link, uid: desktopUser ? Number(SUDO_UID) : ownUid };
  const redirect = fork(packageFile('dist/service/cli/redirect.entry.js'), { ...DETACHED, execArgv: [] });
  redirect.send(order);
  const [url] = await Promise.race([once(redirect, 'message'), once(redirect, 'exit')]);
  if (typeof url !== 'string') return false;
  redirect.disconnect();
  redirect.unref();

  const env = { ...process.env, XDG_RUNTIME_DIR: `/run/user/${SUDO_UID}` };
  const opened = await hasOpened(
    desktopUser
      ? spawn('runuser', ['-u', desktopUser, '--', 'xdg-open', url], { ...DETACHED, env })
      : spawn('xdg-open', [url], DETACHED),
  );
  if (!opened) redirect.kill();
  return opened;
}

/** Under sudo or in an administrator's prompt, the browser still runs as the person at the desktop. */
export function openBrowser(link: string): Promise<boolean> {
  if (process.platform === 'win32') return onWindows(link);
  return process.platform === 'darwin' ? onMacos(link) : onLinux(link);
}
