import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { asMobileRecord } from '../../service/drivers/simulator/samples/mobile-record.js';
import { createMobileDemo } from '../../service/drivers/simulator/terminal/mobile-demo.js';
import { familyNamesIn, startWatch } from './watching.js';
import { gatewayForTest, gatewayWithReaders, sampleCard } from '../support/cards.js';
import { folderForTest } from '../support/scratch.js';

/** A proxy before the service. It breaks the connection where `meddle` gives no answer. */
async function between(gateway, meddle) {
  const server = http.createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray());
    const answer = await meddle(request.url, () => gateway.call(request.method, request.url, body)).catch(
      () => undefined,
    );
    if (answer) response.writeHead(answer.status, answer.headers).end(answer.bytes);
    else response.destroy();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { ...gateway, url: `http://127.0.0.1:${server.address().port}` };
}

test('a record that got a new id, and whose answer is then lost, is not stuck', async () => {
  const terminal = createMobileDemo(
    ['Eine', 'Andere'].map((familyName) => asMobileRecord(buildKvk({ familyName }))),
  );
  const gateway = await gatewayForTest({ drivers: [terminal.driver] });
  let step = 0;
  const via = await between(gateway, async (url, pass) => {
    if (step === 0 && url.endsWith('/acknowledge')) {
      step = 1;
      await gateway.call('POST', '/v1/readers/simulator-mobile/reset');
    }
    const answer = await pass();
    if (step === 1 && url.startsWith('/v1/read') && answer.status === 200) {
      step = 2;
      return undefined;
    }
    return answer;
  });
  await startWatch(via, folderForTest(), ['--reader', 'simulator-mobile', '--acknowledge']);
  await expect.poll(() => terminal.count(), { timeout: 20_000 }).toBe(0);
  expect(step).toBe(2);
});

test('a card whose answer is lost is written', async () => {
  const gateway = await gatewayWithReaders();
  let lost = false;
  const via = await between(gateway, async (url, pass) => {
    const answer = await pass();
    if (!lost && url.startsWith('/v1/read') && answer.status === 200) {
      lost = true;
      return undefined;
    }
    return answer;
  });
  const folder = folderForTest();
  await startWatch(via, folder);
  gateway.left.insert(sampleCard('kvk'));
  await expect.poll(() => familyNamesIn(folder), { timeout: 20_000 }).toHaveLength(1);
  expect(lost).toBe(true);
});
