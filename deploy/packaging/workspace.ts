import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';

export const inProject = (...parts: string[]): string => path.join(import.meta.dirname, '../..', ...parts);

export const MANIFEST = JSON.parse(await readFile(inProject('package.json'), 'utf8')) as {
  version: string;
  files: string[];
  exports: Record<string, unknown>;
  dependencies: Record<string, string>;
} & Record<string, unknown>;

/** Runs a program to its end and gives its standard output. */
export async function run(command: string, args: string[], cwd: string): Promise<string> {
  try {
    return (await promisify(execFile)(command, args, { cwd, maxBuffer: 64 * 1024 * 1024 })).stdout;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    throw new Error(`Building this package needs the program ${command}.`, { cause: error });
  }
}

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await mkdtemp(path.join(tmpdir(), 'egk-gateway-'));
  try {
    return await work(folder);
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** Has `write` make out/NAME, with an empty folder to work in, and prints the path. */
export async function buildPackage(
  name: string,
  write: (file: string, scratch: string) => Promise<unknown>,
): Promise<void> {
  const file = inProject('out', name);
  await mkdir(path.dirname(file), { recursive: true });
  await rm(file, { force: true });
  await inScratchFolder((scratch) => write(file, scratch));
  console.log(file);
}
