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
import { readConfigText } from './file.js';

const EMPTY = '{\n  "version": 1\n}\n';

function edited(text: string, values: Readonly<Record<string, unknown>>): string {
  const formattingOptions = { insertSpaces: true, tabSize: 2, eol: text.includes('\r\n') ? '\r\n' : '\n' };
  return Object.entries(values).reduce(
    (before, [key, value]) => applyEdits(before, modify(before, [key], value, { formattingOptions })),
    text,
  );
}

/** Takes keys without a dot. After a crash or on a full disk, the file is the old one or the new one. */
export function writeSettings(named: string, values: Readonly<Record<string, unknown>>): void {
  const exists = existsSync(named);
  const file = exists ? realpathSync(named) : named;
  const text = edited((exists && readConfigText(file)) || EMPTY, values);
  const draft = `${file}.new`;
  try {
    mkdirSync(path.dirname(file), { recursive: true });
    // The file may hold a Konnektor's password, so the draft is private until it has the file's rights.
    writeFileSync(draft, text, { mode: 0o600, flush: true });
    if (exists) {
      const { uid, gid, mode } = statSync(file);
      if (process.getuid?.() === 0) chownSync(draft, uid, gid);
      chmodSync(draft, mode);
    }
    renameSync(draft, file);
  } catch (error) {
    if (existsSync(draft)) rmSync(draft, { force: true });
    throw cannot(`write ${file}`, error);
  }
}
