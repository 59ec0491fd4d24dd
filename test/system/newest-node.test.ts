/** Node's HTTP server and client change between versions, and the packages bring a newer one than the tests run on. */
import { expect, onTestFinished, test } from 'vitest';
import { certificateForTest } from '../support/certificate.js';
import { runCli, spawnGateway } from '../support/gateway.js';
import { peakMegabytes, startPipeliners } from '../support/pipeliners.js';
import { NEWEST_NODE } from '../terminals/newest-node.js';

const node = NEWEST_NODE.file;

async function serve(args) {
  const gateway = await spawnGateway(['--demo', '--no-pcsc', ...args], { node });
  onTestFinished(() => gateway.stop());
  const env = { EGK_GATEWAY_TOKEN: gateway.token, EGK_GATEWAY_PORT: new URL(gateway.url).port };
  return {
    ...gateway,
    read: async () => JSON.parse((await runCli(['read', ...args], { node, env })).stdout),
  };
}

test('a command gets the proof and then the card over one TLS connection', async () => {
  const { cert, key } = certificateForTest();
  const gateway = await serve(['--tls-cert', cert, '--tls-key', key]);
  expect(await gateway.read()).toMatchObject({ type: 'egk' });
});

test('clients that pipeline leave the service small and working', async () => {
  const gateway = await serve([]);
  onTestFinished(startPipeliners(gateway, 50));
  for (let reads = 0; reads < 3; reads++) expect(await gateway.read()).toMatchObject({ type: 'egk' });
  expect(peakMegabytes(gateway.child)).toBeLessThan(250);
});
