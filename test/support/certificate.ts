import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { folderForTest } from './scratch.js';

/** The files of a self-signed certificate and its key, until the test ends. */
export function certificateForTest(name = 'localhost') {
  const folder = folderForTest();
  const make = `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=${name} -keyout key -out cert`;
  execFileSync('openssl', make.split(' '), { cwd: folder, stdio: 'ignore' });
  return { cert: path.join(folder, 'cert'), key: path.join(folder, 'key') };
}
