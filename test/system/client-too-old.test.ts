/** The client says when a released service lacks what was asked for. */
import { expect, onTestFinished, test } from 'vitest';
import { applicationOf, ownerOf, pairWith } from '../client/support.js';
import { RELEASES } from '../release/released.js';
import { spawnGateway } from '../support/gateway.js';
import { releasedMain } from './releases.js';

test.each(RELEASES)('release $number is too-old for what it lacks, which costs no token', async (release) => {
  const gateway = await spawnGateway(['--demo', '--no-pcsc'], { main: await releasedMain(release) });
  onTestFinished(() => gateway.stop());
  const { client } = applicationOf(gateway);
  const tooOld = { kind: 'too-old', remedy: 'Install the current version of egk-gateway.' };
  await expect(client.about()).rejects.toMatchObject(tooOld);
  await expect(ownerOf({ url: gateway.url }).about()).rejects.toMatchObject(tooOld);
  await pairWith(gateway, client);
  await expect(client.about()).rejects.toMatchObject(tooOld);

  const { id } = await client.read();
  await expect(client.checkOnline(id)).rejects.toMatchObject({ ...tooOld, reason: 'route-unknown' });
  await expect(client.read({ next: true })).rejects.toMatchObject({ ...tooOld, reason: 'request-invalid' });
  await expect(client.readAs('text', { next: true })).rejects.toMatchObject(tooOld);
  if (release.number === 1) await expect(client.next({ can: '123123' })).rejects.toMatchObject(tooOld);
});
