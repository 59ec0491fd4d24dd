import { chmodSync } from 'node:fs';
import path from 'node:path';
import { runCli } from '../support/gateway.js';
import { fileForTest } from '../support/scratch.js';

/** Runs commands against this service, with its token in the variable. */
export const commandFor =
  ({ url, token }) =>
  (args, { env, ...options } = {}) =>
    runCli([...args, '--port', new URL(url).port], { env: { EGK_GATEWAY_TOKEN: token, ...env }, ...options });

export const signIn = (gateway, link, origin = gateway.url) =>
  gateway.call(
    'POST',
    '/v1/console/sign-in',
    { code: link.trim().split('#code=')[1] },
    { headers: { authorization: undefined, origin } },
  );

/** A stand-in for xdg-open, and the environment in which a command finds it. */
export function withBrowser(script) {
  const opener = fileForTest('xdg-open', `#!/bin/sh\n${script}\n`);
  chmodSync(opener, 0o755);
  return { opener, env: { PATH: path.dirname(opener), SUDO_USER: '' } };
}
