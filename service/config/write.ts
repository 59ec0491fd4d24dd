/** Changes settings in the configuration file, and leaves its comments and all other settings as they are. */
import {
  chmodSync,
  chownSync,
  existsSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { applyEdits, modify } from 'jsonc-parser';
import { cannot } from '../support/setup-error.js';
import { parseConfig, readConfigText } from './file.js';

const EMPTY = '{\n  "version": 1\n}\n';

function edited(text: string, values: Readonly<Record<string, unknown>>): string {
  const options = {
    formattingOptions: { insertSpaces: true, tabSize: 2, eol: text.includes('\r\n') ? '\r\n' : '\n' },
    // At the end, a new setting would come between the last one and its comment.
    getInsertionIndex: () => 0,
  };
  return Object.entries(values).reduce(
    (before, [key, value]) => applyEdits(before, modify(before, [key], value, options)),
    text,
  );
}

/** Takes keys without a dot. After a crash or on a full disk, the file is the old one or the new one. */
export async function writeSettings(named: string, values: Readonly<Record<string, unknown>>): Promise<void> {
  const exists = existsSync(named);
  const file = exists ? realpathSync(named) : named;
  const before = exists ? readConfigText(file) : EMPTY;
  await parseConfig(before, file);
  const text = edited(before, values);
  await parseConfig(text, file);

  const draft = `${file}.new`;
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    // The file may hold a Konnektor's password, so the draft is private until it has the file's rights.
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    const stat = exists ? statSync(file) : undefined;
    if (stat && process.getuid?.() === 0) chownSync(draft, stat.uid, stat.gid);
    // An administrator may make a new file for another user.
    chmodSync(draft, stat?.mode ?? 0o644);
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft, { force: true });
    throw cannot(`write ${file}`, error);
  }
}
