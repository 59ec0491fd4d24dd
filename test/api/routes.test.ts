import { Ajv } from 'ajv';
import { describe, expect, test } from 'vitest';
import { describeApi } from '../../openapi/describe.js';
import { languageOf } from '../../service/api/present.js';
import { FORMATS } from '../../service/core/formats/table.js';
import { FAULTS } from '../../service/drivers/simulator/faults.js';
import { buildKvk } from '../../service/drivers/simulator/samples/build-kvk.js';
import { SAMPLES } from '../../service/drivers/simulator/samples/samples.js';
import { gatewayForTest, gatewayWithReaders } from '../support/cards.js';

describe('the API description', () => {
  test('is up to date (npm run generate), and is what the service serves', async () => {
    expect((await (await gatewayForTest()).call('GET', '/openapi.json')).bytes.toString()).toBe(
      describeApi(),
    );
  });

  test('names every field of every answer and event', async () => {
    const closed = (_key, value) =>
      value?.type === 'object' ? { ...value, additionalProperties: false } : value;
    const document = JSON.parse(describeApi(), closed);
    const ajv = new Ajv({ strict: false });
    const conforms = (schema, value) => {
      const validate = ajv.compile({ ...schema, components: document.components });
      expect(validate(value) ? [] : validate.errors).toEqual([]);
    };
    const { call, events } = await gatewayForTest({ demo: true });
    const socket = await events();
    const check = async (method, path, body, pattern = path) => {
      const answer = await call(method, path, body, { headers: { origin: undefined } });
      const { responses } = document.paths[pattern][method.toLowerCase()];
      const response = responses[answer.status] ?? responses.default;
      const content = response[path.includes('format=') ? 'x-other-formats' : 'content'];
      conforms(Object.values(content)[0].schema, answer.body);
    };
    for (const sample of Object.keys(SAMPLES)) await call('POST', '/v1/simulator/insert', { sample });
    await check('POST', '/v1/read');
    await check('POST', '/v1/read', { readerId: 'simulator-mobile' });
    await check('POST', '/v1/read?format=image', { readerId: 'simulator-mobile' }, '/v1/read');
    for (const path of ['/health', '/v1/status', '/v1/readers', '/v1/poll', '/v1/trace', '/v1/simulator'])
      await check('GET', path);
    await check('POST', '/v1/simulator/fault', { fault: 'reader-unavailable' });
    await socket.next('card.removed', ({ reader }) => reader.state === 'offline');
    conforms({ type: 'array', items: { $ref: '#/components/schemas/GatewayEvent' } }, socket.all);
  });
});

describe('formats', () => {
  test.each(Object.keys(FORMATS))(
    '%s comes with the card headers from read, cards and decode',
    async (format) => {
      const { left, insert, call } = await gatewayWithReaders();
      const sample = format.startsWith('kvk') ? 'kvk' : 'egk-expired';
      const { id, warnings } = await insert(left, sample);
      const common = {
        'cache-control': 'no-store',
        'card-warnings': warnings.map(({ code }) => code).join() + (format === 'kvdt' ? ',not-billable' : ''),
      };
      for (const route of ['POST /v1/read', `GET /v1/cards/${id}`]) {
        const { status, headers } = await call(...`${route}?format=${format}`.split(' '));
        expect([status, headers]).toMatchObject([
          200,
          { ...common, 'card-id': id, 'card-simulated': 'true' },
        ]);
        expect(headers['content-type']).toContain(FORMATS[format].mediaType);
      }
      const decoded = await call('POST', `/v1/decode?format=${format}`, SAMPLES[sample].image());
      expect([decoded.status, decoded.headers]).toMatchObject([200, common]);
      expect(decoded.headers).not.toHaveProperty('card-id');
    },
  );

  test('one that does not apply is 4209, and parameters reach the format', async () => {
    const { left, insert, read } = await gatewayWithReaders();
    const { id } = await insert(left, 'egk');
    expect((await read({}, '?format=kvk-fixed')).body).toMatchObject({ code: 4209, cardId: id });
    expect((await read({}, '?format=gdt&patientNumber=0042')).body).toContain('01330000042\r\n');
  });

  test('the image of a read decodes to the same card', async () => {
    const { left, insert, read, call } = await gatewayWithReaders();
    const { id, readerId, readAt, simulated, ...card } = await insert(left, 'egk-long-names');
    expect((await call('POST', '/v1/decode', (await read({}, '?format=image')).body)).body).toEqual(card);
  });

  test('decode takes a binary dump whatever the content type says', async () => {
    const { call } = await gatewayForTest();
    for (const type of [undefined, '', 'json', 'application/json', 'application/x-www-form-urlencoded']) {
      const dump = Buffer.from(buildKvk().memory, 'hex');
      expect((await call('POST', '/v1/decode', dump, { headers: { 'content-type': type } })).body.type).toBe(
        'kvk',
      );
    }
  });
});

describe('a wrong request', () => {
  test.each([
    ['/v1/read', '{"waitSeconds":', 'not valid JSON'],
    ['/v1/read', '[]', 'JSON object'],
    ['/v1/read', '{"waitSeconds":-1}', '"waitSeconds" must be >= 0'],
    ['/v1/read', '{"waitSeconds":"5"}', '"waitSeconds" must be number'],
    ['/v1/read', '{"reader":"left"}', '"reader" is unknown'],
    ['/v1/read?reader=left', '', 'takes next, consumer, readerId'],
    ['/v1/read?after=x', '', 'in its body'],
    ['/v1/read?format=csv', '', 'can only be: json'],
    ['/v1/read?format=json&format=xml', '', '"format"'],
    ['/v1/cards/x/print', '{"path":"/tmp/x"}', '"path" is unknown'],
    ['/v1/cards/%zz/print', '', 'malformed'],
  ])('to %s with %j is told its cause', async (path, body, cause) => {
    const answer = await (
      await gatewayForTest()
    ).call('POST', path, body, { headers: { 'accept-language': 'en' } });
    expect(answer.body).toMatchObject({
      status: 400,
      reason: 'request-invalid',
      detail: expect.stringContaining(cause),
    });
    expect(answer.headers['content-type']).toMatch(/^application\/problem\+json/);
  });

  test('is not one that offers HTTP/2, sends null for a field, or has an empty JSON body', async () => {
    const { call } = await gatewayForTest({ demo: true });
    const headers = {
      connection: 'Upgrade, HTTP2-Settings',
      upgrade: 'h2c',
      'content-type': 'application/json',
    };
    for (const body of ['', '{"after":null}'])
      expect((await call('POST', '/v1/read', body, { headers })).status).toBe(200);
    expect((await call('POST', '/v1/read', { readerId: 'nowhere' }, { headers })).body.reason).toBe(
      'reader-unknown',
    );
  });
});

describe('texts', () => {
  test.each([
    [undefined, 'de'],
    ['*', 'de'],
    ['fr', 'de'],
    ['en-GB,en;q=0.9,de;q=0.8', 'en'],
    ['de-DE,de;q=0.9,en;q=0.8', 'de'],
    ['fr, de;q=0.3, EN;q=0.5', 'en'],
    ['en;q=0', 'de'],
  ])('for Accept-Language %s are in %s', (header, language) => expect(languageOf(header)).toBe(language));

  test("of problems and warnings follow it, in the specification's German wording by default", async () => {
    const { call } = await gatewayForTest();
    const decode = async (name, language) =>
      (await call('POST', '/v1/decode', SAMPLES[name].image(), { headers: { 'accept-language': language } }))
        .body;
    expect(await decode('kvk-inconsistent')).toMatchObject({ code: 3021, display: 'Daten inkonsistent' });
    expect((await decode('kvk-inconsistent', 'en')).display).toBe('Data inconsistent');
    expect((await decode('egk-expired', 'en')).warnings[0].message).not.toBe(
      (await decode('egk-expired')).warnings[0].message,
    );
  });
});

describe('the simulator', () => {
  test('has no routes without --demo', async () => {
    expect((await (await gatewayForTest()).call('POST', '/v1/simulator/insert')).status).toBe(404);
  });

  test.each(Object.keys(FAULTS))('gives the problem %s for the fault of that name', async (fault) => {
    const { call, events } = await gatewayForTest({ demo: true });
    const socket = await events();
    await call('POST', '/v1/simulator/fault', { fault });
    await expect.poll(() => socket.all.map(({ reader }) => reader?.problem?.reason)).toContain(fault);
    expect((await call('POST', '/v1/simulator/insert', { sample: 'kvk' })).body.state).toBe('ready');
  });

  test('names what it has when asked for something else', async () => {
    const { body } = await (
      await gatewayForTest({ demo: true })
    ).call('POST', '/v1/simulator/insert', { sample: 'constructor' });
    expect(body).toMatchObject({ status: 400, detail: expect.stringContaining('egk-shortened') });
  });
});

test('metrics count reads by result and code, and show read time, reader states and restarts', async () => {
  const { hub, left, insert, call } = await gatewayWithReaders();
  for (const name of ['egk', 'kvk', 'kvk-inconsistent']) await insert(left, name);
  const start = (host) => [host.up(), host.down({ reason: 'reader-fault' }), host.up()];
  hub.add({ id: 'shaky', transport: 'ctapi', start, stop: async () => {} });
  expect((await call('GET', '/metrics')).body.split('\n')).toEqual(
    expect.arrayContaining([
      'egk_gateway_reads_total{transport="simulator",result="ok",code=""} 2',
      'egk_gateway_reads_total{transport="simulator",result="kvk-inconsistent",code="3021"} 1',
      'egk_gateway_read_duration_seconds_bucket{transport="simulator",le="+Inf"} 3',
      'egk_gateway_read_duration_seconds_count{transport="simulator"} 3',
      'egk_gateway_reader_state{reader="left",state="failed"} 1',
      'egk_gateway_reader_state{reader="left",state="ready"} 0',
      'egk_gateway_driver_restarts_total{driver="shaky"} 1',
    ]),
  );
  expect((await call('GET', '/health')).body).toEqual({ status: 'pass', version: expect.any(String) });
});
