/** test/system/shared-computer.test.ts has the same with a second user. */
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { gatewayForTest } from '../support/cards.js';
import { commandFor, signIn, withBrowser } from './support.js';

const REMEMBERING = 'echo "$1" > "$0.url"';

async function linkBehind(opener) {
  const url = readFileSync(`${opener}.url`, 'utf8').trim();
  expect(url).not.toContain('code');
  expect((await fetch(new URL('/favicon.ico', url))).status).toBe(403);
  const link = (await fetch(url, { redirect: 'manual' })).headers.get('location');
  await expect
    .poll(() =>
      fetch(url).then(
        () => 'open',
        () => 'closed',
      ),
    )
    .toBe('closed');
  return link;
}

test('the browser is given an address that leads to the link, once', async () => {
  const gateway = await gatewayForTest();
  const { opener, env } = withBrowser(REMEMBERING);
  expect(await commandFor(gateway)(['console', '--open'], { env })).toMatchObject({
    code: 0,
    stdout: '',
    stderr: '',
  });
  expect((await signIn(gateway, await linkBehind(opener))).status).toBe(200);
});

test('where no browser starts, the link is shown', async () => {
  const gateway = await gatewayForTest();
  for (const env of [withBrowser('exit 3').env, { PATH: '/no/such/folder', SUDO_USER: '' }]) {
    const { code, stderr } = await commandFor(gateway)(['console', '--open'], { env });
    expect([code, (await signIn(gateway, stderr)).status]).toEqual([1, 200]);
  }
});

test('--stdin opens a link that was printed before, and nothing else', async () => {
  const run = commandFor(await gatewayForTest());
  const { stdout: input } = await run(['console']);
  const { opener, env } = withBrowser(REMEMBERING);
  expect((await run(['console', '--open', '--stdin'], { env, input })).code).toBe(0);
  expect(await linkBehind(opener)).toBe(input.trim());
  for (const wrong of ['', 'file:///etc/passwd', `${input}${input}`])
    expect((await run(['console', '--open', '--stdin'], { env, input: wrong })).code).toBe(2);
});
