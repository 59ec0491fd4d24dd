import { once } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadConfig } from '../../service/config/load.js';
import { directory } from '../../service/drivers/simulator/konnektor/documents.js';
import { fileForTest, folderForTest } from '../support/scratch.js';
import { BY_HAND, konnektorForTest, nameOf, practice } from './practice.js';
import { certificate, openssl, PASSWORD, USER } from './server.js';

/** The patient's name, or the detail of the driver's problem. */
async function outcome(konnektor, settings = {}) {
  const { trouble, insert, read } = await practice({ konnektor, settings });
  const problem = await trouble();
  if (problem) return problem.detail;
  await insert('Adler');
  return nameOf(await read());
}

/** Counts the handshakes, and every byte that arrives inside TLS. It replaces the HTTP server. */
function eavesdrop({ server }) {
  const heard = { bytes: 0, closed: [] };
  server.removeAllListeners('secureConnection');
  server.on('secureConnection', (socket) =>
    socket
      .on('error', () => undefined)
      .on('data', (chunk) => ((heard.bytes += chunk.length), socket.destroy())),
  );
  server.on('connection', (socket) =>
    heard.closed.push(new Promise((resolve) => socket.on('close', resolve))),
  );
  return heard;
}

describe("the Konnektor's certificate", () => {
  test.each([
    ['prime256v1', {}],
    ['brainpoolP256r1', {}],
    ['brainpoolP384r1', {}],
    ['rsa', {}],
    ['prime256v1', { minVersion: 'TLSv1.3' }],
  ])('is pinned with a key of %s, %o', async (curve, tls) => {
    const konnektor = await konnektorForTest({ identity: certificate(undefined, { curve }), tls });
    expect(await outcome(konnektor)).toBe('Adler');
  });

  test.each([{}, { minVersion: 'TLSv1.3' }])(
    'with a wrong fingerprint, not one byte arrives, %o',
    async (tls) => {
      const konnektor = await konnektorForTest({ tls });
      const heard = eavesdrop(konnektor);
      const { trouble, look } = await practice({ konnektor, settings: { fingerprint: 'ab'.repeat(32) } });
      await look();
      expect((await trouble()).detail).toContain('does not match konnektor.fingerprint');
      await Promise.all(heard.closed);
      expect([heard.closed.length >= 2, heard.bytes]).toEqual([true, 0]);

      await practice({ konnektor });
      expect(heard.bytes).toBeGreaterThan(0);
    },
  );

  test('is checked on every connection, also that of a read', async () => {
    const konnektor = await konnektorForTest();
    const { insert, read, trouble } = await practice({ konnektor });
    await insert('Adler');
    konnektor.server.setSecureContext(certificate('another'));
    const heard = eavesdrop(konnektor);
    konnektor.dropConnections();
    expect((await read()).detail).toContain('does not match');
    await Promise.all(heard.closed);
    expect([(await trouble()).detail, heard.bytes]).toEqual([expect.stringContaining('does not match'), 0]);
  });

  test('without a pin needs a trusted authority and the right name', async () => {
    const ca = fileForTest('ca.pem', certificate('authority').cert);
    const otherCa = fileForTest('other.pem', certificate('another').cert);
    const signed = (name) =>
      konnektorForTest({ identity: certificate(name, { issuer: 'authority', curve: 'brainpoolP256r1' }) });
    const [konnektor, stranger] = await Promise.all([signed('konnektor.konlan'), signed('printer.konlan')]);
    expect(await outcome(konnektor, { fingerprint: undefined, ca })).toBe('Adler');

    const byAddress = await signed('127.0.0.1');
    expect(await outcome(byAddress, { fingerprint: undefined, ca })).toBe('Adler');

    const heard = [konnektor, stranger].map(eavesdrop);
    expect(await outcome(stranger, { fingerprint: undefined, ca })).toMatch(/not trusted.*HOSTNAME/);
    expect(await outcome(konnektor, { fingerprint: undefined, ca: otherCa })).toContain('not trusted');
    expect(await outcome(konnektor, { fingerprint: undefined })).toContain('not trusted');
    expect(await outcome(konnektor, { ca: otherCa })).toContain('not trusted');
    expect(heard.map(({ bytes }) => bytes)).toEqual([0, 0]);
  });
});

describe('the login', () => {
  test('names a wrong password and a missing file, and takes the corrected file without a restart', async () => {
    const logged = [];
    const write = (...entry) => logged.push(entry);
    const passwordFile = fileForTest('password', 'falsches Kennwort');
    const log = { debug: write, info: write, warn: write, error: write };
    const { trouble, look, ask } = await practice({ settings: { passwordFile }, log });
    expect((await trouble()).detail).toBe('The Konnektor refuses the login.');
    rmSync(passwordFile);
    await look();
    expect((await trouble()).detail).toBe(`The file ${passwordFile} cannot be read (ENOENT).`);
    writeFileSync(passwordFile, Buffer.from(`\ufeff${PASSWORD}\r\n`, 'utf16le'));
    await look();
    await expect.poll(trouble).toBeUndefined();
    const told = JSON.stringify([logged, await ask('GET', 'status'), await ask('GET', 'trace')]);
    expect(told).toContain('refuses the login');
    expect(told).not.toMatch(new RegExp(`Kennwort|${Buffer.from(USER).toString('base64').slice(0, 8)}`));
  });

  describe('by a client certificate', () => {
    const client = () => certificate('client', { curve: 'brainpoolP256r1' });
    const demanding = () =>
      konnektorForTest({
        login: false,
        tls: { requestCert: true, rejectUnauthorized: true, ca: client().cert },
      });
    const both = () => fileForTest('client.pem', client().cert + client().key);
    const pkcs12 = (...args) =>
      fileForTest(
        'client.p12',
        openssl(['pkcs12', '-export', '-in', both(), '-passout', 'pass:geheim', ...args]),
      );

    test('works as PEM in one file or two, with an encrypted key, and as PKCS#12', async () => {
      const konnektor = await demanding();
      const passphraseFile = fileForTest('passphrase', 'geheim\n');
      const cert = fileForTest('cert.pem', client().cert);
      const encrypted = openssl(['pkey', '-aes256', '-passout', 'pass:geheim'], client().key);
      for (const settings of [
        { cert: both() },
        { cert, key: fileForTest('key.pem', client().key) },
        { cert, key: fileForTest('key.pem', encrypted), passphraseFile },
        { cert: pkcs12(), passphraseFile },
      ])
        expect(await outcome(konnektor, settings)).toBe('Adler');
    });

    test('names what is wrong with it', async () => {
      const konnektor = await demanding();
      const passphraseFile = fileForTest('passphrase', 'geheim');
      expect(await outcome(konnektor)).toContain('client certificate is missing');
      expect(await outcome(konnektor, { cert: pkcs12() })).toMatch(/client\.p12 does not give/);
      expect(await outcome(konnektor, { cert: both(), key: fileForTest('k', certificate().key) })).toContain(
        'does not give',
      );
      expect(await outcome(konnektor, { cert: folderForTest() })).toContain('cannot be read');
      expect(await outcome(konnektor, { ca: passphraseFile })).toMatch(/passphrase holds no certificate\.$/);
    });
  });
});

describe('the connection', () => {
  test('is plain only by the setting', async () => {
    expect(await outcome(await konnektorForTest({ plain: true }))).toBe('Adler');
  });

  test('follows no redirect', async () => {
    const [konnektor, elsewhere] = await Promise.all([konnektorForTest(), konnektorForTest()]);
    for (const wanted of ['directory', 'GetCards']) {
      const redirect = { status: 307, headers: { location: elsewhere.settings.url } };
      konnektor.before = ({ operation }) => (operation === wanted ? redirect : undefined);
      expect(await outcome(konnektor)).toContain('redirect is not followed');
    }
    expect(elsewhere.counts).toEqual({});
  });

  test('takes port and path from the directory, and the host from the setting', async () => {
    const [front, services] = await Promise.all([konnektorForTest(), konnektorForTest()]);
    const paths = new Set();
    const text = directory().replaceAll('konnektor.invalid', `127.0.0.2:${services.port}/kon7`);
    front.before = ({ operation, request }) => {
      if (operation === 'directory') paths.add(request.url);
      return { status: 200, text };
    };
    services.before = ({ request }) => void paths.add(`${request.headers.host}${request.url}`);
    expect(await outcome(services, { url: `${front.settings.url}/kon7` })).toBe('Adler');
    expect([...paths].sort()).toEqual([
      '/kon7/connector.sds',
      ...['Card', 'Event', 'VSD'].map((name) => `127.0.0.1:${services.port}/kon7/ws/${name}Service`),
    ]);
  });

  test('names a Konnektor that is off, and one that hangs in the handshake, which is then let go', async () => {
    const konnektor = await konnektorForTest({ login: false });
    konnektor.server.removeAllListeners('connection');
    const closed = once(konnektor.server, 'connection').then(([socket]) => once(socket.resume(), 'close'));
    const { trouble, look } = await practice({ konnektor, timing: { ...BY_HAND, directoryMs: 200 } });
    expect(await trouble()).toMatchObject({ reason: 'reader-timeout' });
    await closed;
    await konnektor.stop();
    await expect
      .poll(async () => (await look(), await trouble()).detail)
      .toContain('cannot be reached (ECONNREFUSED)');
  });
});

describe('the settings', () => {
  const load = async (konnektor) => {
    const config = fileForTest('config.json', JSON.stringify({ konnektor }));
    return { folder: path.dirname(config), ...(await loadConfig({ config }, {})) };
  };

  test('are taken as people copy them, and may be incomplete', async () => {
    const fingerprint = Array(32).fill('AB').join(':');
    const { konnektor, folder } = await load({
      url: 'Konnektor.example/kon7/connector.sds',
      fingerprint,
      cert: 'a.p12',
    });
    expect(konnektor).toEqual({
      url: 'https://konnektor.example/kon7',
      fingerprint: 'ab'.repeat(32),
      cert: path.join(folder, 'a.p12'),
    });
  });

  test.each([
    [{ url: 'http://konnektor.example' }, 'konnektor.allowPlainHttp'],
    [
      { url: 'http://konnektor.example', allowPlainHttp: true, user: 'a', passwordFile: 'b' },
      'needs an https://',
    ],
    [{ url: 'https://a:geheim@konnektor.example' }, 'must not hold a login'],
    [{ url: 'ftp://konnektor.example' }, 'must be an address'],
    [{ user: 'a:geheim' }, 'must not hold a colon'],
    [{ user: 'a' }, 'needs konnektor.passwordFile'],
    [{ password: 'geheim' }, 'unknown setting'],
    [{ key: 'a' }, 'needs konnektor.cert'],
    [{ fingerprint: 'ab'.repeat(20) }, '64 hex digits'],
    [{ mandantId: 'm'.repeat(65) }, 'at most 64'],
  ])('refuse %j, and quote no secret', async (konnektor, expected) => {
    const { message } = await load(konnektor).catch((error) => error);
    expect(message).toContain(expected);
    expect(message).not.toContain('geheim');
  });
});
