/** What stands between an administrator and the first patient, tried on the built service and commands. */
import { describe, expect, test } from 'vitest';
import { fileForTest } from '../support/scratch.js';
import { doctor, serve, setup, unzipped } from './built.js';
import { CARDS, konnektorForTest, nameOf } from './practice.js';
import { certificate, flagsOf, openssl } from './server.js';

const FORBIDDEN = { status: 403, text: '<html><h1>403 Forbidden</h1></html>' };
const NOT_FOUND = { status: 404, text: 'Not found' };

const flagsWith = ({ settings }, more) => flagsOf({ ...settings, ...more });

/** Set-up and doctor both fail, and give this cause and this remedy. */
async function expectNamed(flags, cause, remedy) {
  const [asked, examined] = await Promise.all([setup(flags), doctor(flags)]);
  expect([asked.code, examined.code]).toEqual([1, 1]);
  for (const words of [cause, remedy]) expect(asked.stderr).toContain(words);
  expect(examined.driver).toMatchObject([
    { status: 'fail', message: expect.stringContaining(cause), remedy: expect.stringContaining(remedy) },
  ]);
}

describe('a client certificate in PKCS#12 with RC2-40', () => {
  const exported = (pem, passphrase, ...args) =>
    fileForTest(
      'client.p12',
      openssl(
        ['pkcs12', '-export', '-legacy', '-passout', `pass:${passphrase}`, ...args].concat(
          '-in',
          fileForTest('client.pem', pem),
        ),
      ),
    );
  const demanding = (ca) =>
    konnektorForTest({ login: false, tls: { requestCert: true, rejectUnauthorized: true, ca } });

  test.each([
    ['rsa', 'geheim'],
    ['prime256v1', ''],
    ['brainpoolP256r1', 'Schlüssel €'],
  ])('loads with a key of %s and the passphrase "%s"', async (curve, passphrase) => {
    // The authority signs with ECDSA, whatever the key of the client.
    const { cert, key } = certificate('client', { curve, issuer: 'authority' });
    const konnektor = await demanding(certificate('authority').cert);
    const flags = flagsWith(konnektor, {
      cert: exported(key + cert + certificate('authority').cert, passphrase),
      passphraseFile: passphrase && fileForTest('passphrase', `${passphrase}\r\n`),
    });
    const service = await serve(konnektor, flags, { PATH: '' });
    expect(await service.driver()).toMatchObject({ state: 'up' });
    expect([nameOf(await service.read('Adler')), (await setup(flags)).code]).toEqual(['Adler', 0]);
  });

  test('sends its chain, so that a server which knows only the root accepts it', async () => {
    const middle = certificate('middle', { issuer: 'authority' });
    const signer = fileForTest('middle.pem', middle.cert + middle.key);
    const request = 'req -x509 -nodes -subj /CN=client -newkey rsa:2048 -keyout -'.split(' ');
    const client = openssl([...request, '-CA', signer, '-CAkey', signer]);
    const konnektor = await demanding(certificate('authority').cert);
    const statusOf = async (pem) =>
      (await doctor(flagsWith(konnektor, { cert: exported(pem, '') }))).driver[0].status;
    expect(await Promise.all([client + middle.cert, client].map(statusOf))).toEqual(['ok', 'fail']);
  });

  test('has a wrong passphrase, a missing key and an unknown cipher named', async () => {
    const { cert, key } = certificate('client');
    const konnektor = await demanding(cert);
    const using = (file) => flagsWith(konnektor, { cert: file });
    await expectNamed(using(exported(key + cert, 'geheim')), 'does not give', 'konnektor.passphraseFile');
    await expectNamed(using(exported(cert, '', '-nokeys')), 'does not give', 'konnektor.passphraseFile');
    await expectNamed(using(exported(key + cert, '', '-certpbe', 'PBE-SHA1-RC4-40')), 'cipher', 'Export');
  });
});

describe('a directory that names another port', () => {
  /** The first serves the directory alone, and names the port of the second. */
  async function split(options = undefined, ofSecond = options) {
    const [front, services] = await Promise.all([konnektorForTest(options), konnektorForTest(ofSecond)]);
    front.namedPort = services.port;
    front.before = ({ operation }) => (operation === 'directory' ? undefined : NOT_FOUND);
    return [front, services];
  }

  test.each([{}, { plain: true }])(
    'is read through the tunnel, and that port left alone: %o',
    async (how) => {
      const [konnektor, other] = await split(how, { ...how, identity: certificate('another') });
      konnektor.before = undefined;
      let connections = 0;
      other.server.on('connection', () => connections++);
      const asked = await setup(konnektor.flags);
      expect([asked.code, asked.stderr]).toEqual([0, expect.stringContaining(`names port ${other.port}`)]);
      expect((await doctor(konnektor.flags)).driver).toMatchObject([{ status: 'ok' }]);
      const service = await serve(konnektor, konnektor.flags);
      expect((await service.read('Adler', { onlineCheck: true })).onlineCheck.result).toBe(2);
      expect([nameOf(await service.read('Conrad')), konnektor.counts.ReadVSD]).toEqual(['Conrad', 1]);
      expect(connections).toBe(0);
    },
  );

  test.each([{}, { plain: true }])('is followed where only that port has the services: %o', async (how) => {
    const [front, services] = await split(how);
    const service = await serve(services, front.flags);
    expect((await service.read('Adler', { onlineCheck: true })).onlineCheck.result).toBe(2);
    expect(nameOf(await service.read('Conrad'))).toBe('Conrad');
    expect([front.counts.ReadVSD, services.counts.ReadVSD]).toEqual([undefined, 1]);
    expect([front.counts.directory, front.counts.GetCards]).toEqual([1, 1]);
  });

  test('gets no online check while it is unknown which port has VSDService', async () => {
    const [front, services] = await split();
    services.before = ({ operation }) => (operation === 'probe' ? { status: 502, text: '' } : undefined);
    const service = await serve(services, front.flags);
    expect((await service.read('Adler', { onlineCheck: true })).detail).toContain('502');
    expect([front.counts.ReadVSD, services.counts.ReadVSD]).toEqual([undefined, undefined]);
    services.before = undefined;
    expect((await service.ask('POST', 'read', { onlineCheck: true })).onlineCheck.result).toBe(2);
    expect([front.counts.ReadVSD, services.counts.ReadVSD]).toEqual([undefined, 1]);
  });

  test('gets no login if its certificate is another, even of the trusted authority', async () => {
    const signed = (curve) => ({ identity: certificate(undefined, { issuer: 'authority', curve }) });
    const [front, other] = await split(signed('prime256v1'), signed('brainpoolP256r1'));
    const ca = fileForTest('ca.pem', certificate('authority').cert);
    await expectNamed(flagsWith(front, { fingerprint: undefined, ca }), 'another certificate', 'tunnel');
    expect(other.counts).toEqual({});
  });

  test('is named where neither port has the services', async () => {
    const [front, services] = await split();
    services.server.prependListener('connection', (socket) => socket.destroy());
    await expectNamed(front.flags, `port ${services.port}`, 'tunnel');
  });
});

describe('where only the way to an eGK is broken', () => {
  const refuseVsd = ({ request }) => (request.url.endsWith('/VSDService') ? FORBIDDEN : undefined);

  test.each([
    ['a proxy that refuses ReadVSD', { before: refuseVsd }, 'ReadVSD is refused with HTTP 403', 'proxy'],
    ['a directory without VSDService', { lacks: ['VSDService'] }, 'does not offer VSDService', 'VSDM'],
  ])('%s is named before any read, lets a KVK through, and heals', async (_, obstacle, cause, remedy) => {
    const konnektor = Object.assign(await konnektorForTest(), obstacle);
    konnektor.simulator.insert(CARDS.Brandt);
    await expectNamed(konnektor.flags, cause, remedy);
    expect(konnektor.counts.ReadVSD).toBeUndefined();

    const service = await serve(konnektor, konnektor.flags);
    expect(JSON.stringify(await service.ask('GET', 'doctor'))).toContain(cause);
    expect((await service.ask('POST', 'read', {})).detail).toContain(cause);
    expect(nameOf(await service.read('Conrad'))).toBe('Conrad');
    Object.assign(konnektor, { before: undefined, lacks: [] });
    await expect.poll(async () => (await service.driver()).state).toBe('up');
    expect(nameOf(await service.read('Adler'))).toBe('Adler');
  });

  test('the test of that way names no card, and is made once for each contact', async () => {
    const konnektor = await konnektorForTest();
    const probes = [];
    konnektor.before = ({ operation, xml }) => void (operation === 'probe' && probes.push(xml));
    konnektor.simulator.insert(CARDS.Adler);
    const service = await serve(konnektor, konnektor.flags);
    await expect.poll(() => konnektor.counts.GetCards).toBeGreaterThan(2);
    expect(probes).toEqual([expect.not.stringMatching(/EGK-|SMC-B-|>true</)]);

    konnektor.before = refuseVsd;
    expect((await service.ask('POST', 'read', {})).detail).toContain('HTTP 403');
    await expect.poll(async () => (await service.driver()).state).toBe('down');
  });
});

describe('a proxy that wants a header', () => {
  const SECRET = 'sesam-4711';
  const LINE = `X-Konnektor-Gateway: ${SECRET}`;

  async function proxied(refusal = FORBIDDEN) {
    const konnektor = await konnektorForTest();
    const seen = [];
    konnektor.before = ({ request: { headers } }) => {
      seen.push(headers['x-konnektor-gateway']);
      return seen.at(-1) === SECRET ? undefined : refusal;
    };
    return { konnektor, seen };
  }
  const configWith = (konnektor) => ['--config', fileForTest('config.json', JSON.stringify({ konnektor }))];

  test.each([403, 400])('is named where it answers %i', async (status) => {
    const { konnektor } = await proxied({ status, text: 'no' });
    await expectNamed(konnektor.flags, String(status), 'konnektor.headers');
  });

  test.each([
    ['the configuration', () => configWith({ headers: { 'X-Konnektor-Gateway': SECRET } })],
    [
      'a file as Notepad saves it',
      () => [
        '--konnektor-headers',
        fileForTest('h', Buffer.from(`\ufeff# Proxy\r\n\r\n${LINE} \r\n`, 'utf16le')),
      ],
    ],
  ])('gets it from %s, and nobody else does', async (_, source) => {
    const { konnektor } = await proxied({ status: 400, text: 'no' });
    const flags = [...konnektor.flags, ...source()];
    const service = await serve(konnektor, flags);
    expect(nameOf(await service.read('Adler'))).toBe('Adler');
    const [asked, examined] = await Promise.all([setup(flags), doctor(flags)]);
    expect([asked.code, examined.code]).toEqual([0, 0]);
    const answers = await Promise.all(['settings', 'status', 'doctor'].map((to) => service.ask('GET', to)));
    const zip = unzipped((await service.call('GET', '/v1/support-zip')).bytes);
    const told = [asked.stdout, asked.stderr, examined.told, answers, zip, service.output()];
    expect(JSON.stringify(told)).not.toContain(SECRET);
  });

  test('does not get it before a person has confirmed the certificate', async () => {
    const { konnektor, seen } = await proxied();
    const flags = flagsWith(konnektor, { fingerprint: undefined, headers: fileForTest('h', LINE) });
    expect([(await setup(flags, 'n')).code, (await doctor(flags)).code, seen]).toEqual([1, 1, [undefined]]);
    expect((await setup(flags, 'y')).code).toBe(0);
  });

  test.each([
    [() => ['--konnektor-headers', LINE], 'must name a file'],
    [() => ['--konnektor-headers', SECRET], 'cannot be read'],
    [() => ['--konnektor-headers', fileForTest('h', `A: b\n${SECRET}`)], 'line 2'],
    [() => ['--konnektor-headers', fileForTest('h', `${LINE}\n${LINE.toLowerCase()}`)], 'twice'],
    [() => ['--konnektor-headers', fileForTest('h', '\n')], 'no header'],
    [() => configWith({ headers: [LINE] }), 'must name a file'],
    [() => configWith({ headers: { [LINE]: '' } }), 'name'],
    [() => configWith({ headers: { A: `${SECRET}\r\nB: c` } }), 'ASCII'],
    [() => configWith({ headers: { Host: SECRET } }), 'sets itself'],
    [() => configWith({ headers: { Authorization: SECRET } }), 'konnektor.user'],
  ])('is sent nothing for a wrong setting, which is named and not quoted: %#', async (source, words) => {
    const { konnektor, seen } = await proxied();
    const { code, told } = await doctor([...konnektor.flags, ...source()]);
    expect([code, seen]).toEqual([1, []]);
    expect(told).toMatch(new RegExp(`konnektor.headers.*${words}`));
    expect(told).not.toContain(SECRET);
  });

  test('is refused for a connection without TLS', async () => {
    const konnektor = await konnektorForTest({ plain: true });
    const { code, stderr } = await setup(flagsWith(konnektor, { headers: fileForTest('h', LINE) }));
    expect([code, stderr]).toEqual([2, expect.stringContaining('konnektor.headers needs an https://')]);
  });
});
