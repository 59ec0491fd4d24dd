import { readFileSync } from 'node:fs';
import path from 'node:path';

function release(number, commit) {
  const file = (name) => path.join(import.meta.dirname, String(number), name);
  return { number, commit, file, saved: (name) => JSON.parse(readFileSync(file(name), 'utf8')) };
}

/** Oldest first. Each release has a folder of files that its own code wrote, and that never change. */
export const RELEASES = [release(1, '3e8e470'), release(2, 'fb75713')];
