import { expect, onTestFinished, test } from 'vitest';
import { RELEASES } from '../release/released.js';
import { runCli, spawnGateway } from '../support/gateway.js';
import { releasedMain } from './releases.js';

test.each(RELEASES)(
  "release $number serves the API that was saved from it, and today's `read` gets its card",
  async (release) => {
    const gateway = await spawnGateway(['--demo', '--no-pcsc'], { main: await releasedMain(release) });
    onTestFinished(() => gateway.stop());
    const { paths } = (await gateway.call('GET', '/openapi.json')).body;
    expect(paths).toEqual(release.saved('openapi.json').paths);
    const env = { EGK_GATEWAY_TOKEN: gateway.token };
    const { stdout } = await runCli(['read', '--port', new URL(gateway.url).port], { env });
    expect(JSON.parse(stdout).person.familyName).toBe('Hößler');
  },
);
