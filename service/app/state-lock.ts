/**
 * Keeps a second service out of a state folder, where each would overwrite the other's revocations. The operating system
 * holds the lock, so it ends with the process, however that ends, and no clock or sleep can make it stale.
 */
import { closeSync, constants, existsSync, mkdirSync, openSync } from 'node:fs';
import path from 'node:path';
import type { Log } from '../support/log.js';
import { errorCode, SetupError } from '../support/setup-error.js';

/** libuv's UV_FS_O_EXLOCK, which opens a file on Windows without sharing it. */
const WINDOWS_EXCLUSIVE = 0x1000_0000;
/** LOCK_EX and LOCK_NB of flock(2), which are the same on Linux and macOS. */
const EXCLUSIVE_NOW = 2 | 4;

/** Each gives the descriptor that holds the lock, or undefined if another process has it. */
type Lock = (folder: string) => Promise<number | undefined>;

const lockOnWindows: Lock = async (folder) => {
  try {
    return openSync(path.join(folder, 'lock'), constants.O_CREAT | constants.O_RDWR | WINDOWS_EXCLUSIVE);
  } catch (error) {
    if (errorCode(error) === 'EBUSY') return undefined;
    throw error;
  }
};

/** The folder itself is locked, which also works on a disk that is full or read-only. */
const lockByFlock: Lock = async (folder) => {
  const { default: koffi } = await import('koffi');
  const flock = koffi.load(null).func('int flock(int, int)');
  const descriptor = openSync(folder, 'r');
  if (flock(descriptor, EXCLUSIVE_NOW) === 0) return descriptor;
  const errno = koffi.errno();
  closeSync(descriptor);
  if (errno === koffi.os.errno.EWOULDBLOCK) return undefined;
  throw new Error(`flock failed with error ${errno}`);
};

/** Gives the function that ends the lock. */
export async function lockStateFolder(folder: string, log: Log): Promise<() => void> {
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
  } catch {
    // Where there can be no folder, nothing is saved in one. Whoever needs it says why that fails.
    if (!existsSync(folder)) return () => undefined;
  }
  let descriptor: number | undefined;
  try {
    descriptor = await (process.platform === 'win32' ? lockOnWindows : lockByFlock)(folder);
  } catch (error) {
    // Some network drives have no locks.
    log.warn(
      { folder, cause: (error as Error).message },
      'the state folder cannot be locked; run only one service on it',
    );
    return () => undefined;
  }
  if (descriptor === undefined)
    throw new SetupError(
      `another egk-gateway is using the state folder ${folder}; stop it, or give this one its own with --state-dir`,
    );
  return () => {
    if (descriptor !== undefined) closeSync(descriptor);
    descriptor = undefined;
  };
}
