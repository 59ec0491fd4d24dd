/** The state folder holds tokens, pairings and the console's settings, and never anything from a card. */
import {
  accessSync,
  closeSync,
  constants,
  fstatSync,
  fsyncSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { nestsTooDeep } from './nesting.js';
import { cannot, errorCode, SetupError } from './setup-error.js';
import { decodeTextFile } from './text-file.js';

const FIRST_VERSION = 1;

/** Gives undefined where the file does not exist yet. */
export function readStateFile(file: string): string | undefined {
  try {
    return decodeTextFile(readFileSync(file)).text;
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw cannot(`read ${file}`, error);
  }
}

/** A file that cannot be understood stops the start: carrying on would overwrite it. */
export function readStateJson(
  file: string,
  damaged: SetupError,
  newestVersion = FIRST_VERSION,
): Record<string, unknown> | undefined {
  const text = readStateFile(file);
  if (text === undefined) return undefined;
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw damaged;
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed) || nestsTooDeep(parsed))
    throw damaged;
  const { version = FIRST_VERSION, ...content } = parsed as Record<string, unknown>;
  if (typeof version === 'number' && version >= FIRST_VERSION && version <= newestVersion) return content;
  throw new SetupError(`${file} was written by a newer egk-gateway; update this one`);
}

export const stateJson = (content: object, version = FIRST_VERSION): string =>
  `${JSON.stringify({ version, ...content }, null, 2)}\n`;

/** Tells whether `step` got through. */
function succeeds(step: () => void): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}

export const isWritable = (file: string): boolean => succeeds(() => accessSync(file, constants.W_OK));

function change(file: string, flags: string, act: (descriptor: number) => void): void {
  const descriptor = openSync(file, flags, 0o600);
  try {
    act(descriptor);
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** Readable by its owner only. After a crash the file is the old one or the new one, never a part. */
export function writeStateFile(file: string, text: string): void {
  const [folder, draft] = [path.dirname(file), `${file}.new`];
  try {
    mkdirSync(folder, { recursive: true, mode: 0o700 });
    change(draft, 'w', (descriptor) => writeFileSync(descriptor, text));
    renameSync(draft, file);
  } catch (error) {
    succeeds(() => rmSync(draft));
    throw cannot(`write ${file}`, error);
  }
  // Or a power cut could undo the renaming. Windows cannot do this, and journals it instead.
  succeeds(() => change(folder, 'r', () => undefined));
}

/** Needs no room, unless the file system copies on writing. The blanks keep it JSON until it is cut. */
function overwrite(file: string, text: string): void {
  change(file, 'r+', (descriptor) => {
    const bytes = Buffer.from(text);
    const padded = Buffer.alloc(fstatSync(descriptor).size, ' ');
    if (bytes.copy(padded) < bytes.length) throw new RangeError('it does not fit');
    writeFileSync(descriptor, padded);
    ftruncateSync(descriptor, bytes.length);
  });
}

/** For JSON that takes a right away. The old content must not stay, so it is risked where the safe way fails. */
export function forceStateFile(file: string, text: string): void {
  try {
    writeStateFile(file, text);
  } catch (error) {
    if (succeeds(() => overwrite(file, text))) return;
    const full = ['ENOSPC', 'EDQUOT'].includes(errorCode((error as Error).cause) ?? '');
    if (!full || !succeeds(() => rmSync(file))) throw error;
    writeStateFile(file, text);
  }
}
