/** Links to the console and the sessions that they begin, on the built service. */
import { once } from 'node:events';
import { expect, test } from 'vitest';
import { clientFor, runCli } from '../support/gateway.js';
import { ORIGIN } from '../support/pairing.js';
import { serveSleeper } from '../support/sleep.js';
import { commandFor, signIn } from './support.js';

const HOUR = 3600;

const linkOf = async (gateway) => (await commandFor(gateway)(['console'])).stdout;

async function sessionOf(gateway) {
  const { token, expiresAt } = (await signIn(gateway, await linkOf(gateway))).body;
  return { ...clientFor(gateway.url, token), expiresAt };
}

const works = async (session) => (await session.call('GET', '/v1/pairings')).status === 200;

test("a link's code begins one session, whose token is not the owner's", async () => {
  const gateway = await serveSleeper(['--no-pcsc']);
  const link = await linkOf(gateway);
  expect(link).not.toContain(gateway.token);
  expect((await signIn(gateway, link, 'https://other.example')).status).toBe(403);
  const { token } = (await signIn(gateway, link)).body;
  expect(token).not.toBe(gateway.token);
  expect(await works(clientFor(gateway.url, token))).toBe(true);
  expect((await signIn(gateway, link)).status).toBe(401);
});

test('a session ends after twelve hours, with its socket, and cannot prolong itself', async () => {
  const gateway = await serveSleeper(['--no-pcsc'], 11.9 * HOUR);
  const session = await sessionOf(gateway);
  expect(Math.round((Date.parse(session.expiresAt) - Date.now()) / 1000 / HOUR)).toBe(12);
  const events = await session.events();
  expect((await session.call('POST', '/v1/console/codes')).status).toBe(403);
  await gateway.sleep();
  expect(await works(session)).toBe(true);
  await gateway.sleep();
  expect((await events.closed).code).toBe(4401);
  expect([await works(session), await works(gateway)]).toEqual([false, true]);
});

test('signing out ends that session alone, and a restart ends all', async () => {
  const gateway = await serveSleeper(['--no-pcsc']);
  const [first, second] = [await sessionOf(gateway), await sessionOf(gateway)];
  for (const caller of [first, gateway])
    expect((await caller.call('POST', '/v1/console/sign-out')).status).toBe(204);
  expect([await works(first), await works(second), await works(gateway)]).toEqual([false, true, true]);
  gateway.child.kill('SIGKILL');
  await once(gateway.child, 'close');
  const restarted = await serveSleeper(['--no-pcsc', '--state-dir', gateway.stateDir]);
  expect(await works(clientFor(restarted.url, second.token))).toBe(false);
});

test('a clock that is set back prolongs no code, pairing request or session', async () => {
  const gateway = await serveSleeper(['--no-pcsc']);
  const [session, link] = [await sessionOf(gateway), await linkOf(gateway)];
  await gateway.call('POST', '/v1/pairings', {}, { headers: { origin: ORIGIN, authorization: undefined } });
  const requests = async () => (await gateway.call('GET', '/v1/pairings')).body.pairings.length;
  /** So much time passes, and then the clock is set back by as much. */
  async function passUnseen(seconds) {
    for (const step of [seconds, -seconds]) {
      await gateway.sleep(step);
      await gateway.call('GET', '/health');
    }
  }
  await passUnseen(100);
  expect(await requests()).toBe(1);
  await passUnseen(100);
  expect((await signIn(gateway, link)).status).toBe(401);
  await passUnseen(100);
  expect([await requests(), await works(session)]).toEqual([0, true]);
  await passUnseen(12 * HOUR);
  expect(await works(session)).toBe(false);
});

test('without a service there is no link', async () => {
  const run = (...args) =>
    runCli(['console', '--port', '0', ...args], { env: { EGK_GATEWAY_TOKEN: 'token-of-the-tests' } });
  expect(await run()).toMatchObject({ code: 1, stdout: '', stderr: expect.stringContaining('No service') });
});
