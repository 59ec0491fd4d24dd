/** The built service and commands on a Konnektor, as an administrator runs them. */
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { expect, onTestFinished } from 'vitest';
import { runCli, spawnGateway } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { CARDS, READER } from './practice.js';

export const unzipped = (bytes) =>
  Object.values(unzipSync(bytes))
    .map((file) => strFromU8(file))
    .join();

export const setup = (flags, input = '') => runCli(['konnektor', 'setup', ...flags], { input });

/** `driver` has the findings about the Konnektor, and `told` all that was printed or zipped. */
export async function doctor(flags, env = {}) {
  const zip = path.join(folderForTest(), 'support.zip');
  const args = ['doctor', '--json', '--no-pcsc', '--port', '0', '--support-zip', zip, ...flags];
  const { code, stdout, stderr } = await runCli(args, { env });
  const driver = JSON.parse(stdout).findings.filter(({ check }) => check === 'driver konnektor');
  return { code, driver, told: stdout + stderr + unzipped(readFileSync(zip)) };
}

/** The service, once its driver is up or down. */
export async function serve({ simulator }, flags, env = {}) {
  const gateway = await spawnGateway(['--no-pcsc', '--log-level', 'debug', ...flags], { env });
  onTestFinished(() => gateway.stop());
  const ask = async (method, route, body = undefined, language = 'en') =>
    (await gateway.call(method, `/v1/${route}`, body, { headers: { 'accept-language': language } })).body;
  const driver = async () => (await ask('GET', 'status')).drivers[0];
  await expect.poll(async () => (await driver()).state).not.toBe('starting');
  return {
    ...gateway,
    ask,
    driver,
    doctor: () => doctor(['--port', new URL(gateway.url).port], { EGK_GATEWAY_TOKEN: gateway.token }),
    /** Puts this patient's card in the place of any other, and reads it. */
    async read(name, body = {}) {
      simulator.insert(CARDS[name]);
      await expect.poll(async () => (await ask('GET', `readers/${READER}`)).state).toBe('waiting');
      return ask('POST', 'read', body);
    },
  };
}
