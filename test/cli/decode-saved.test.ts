/** The built `decode` on what other programs save. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { buildEgk } from '../../service/drivers/simulator/samples/build-egk.js';
import { documentsOf, statusXml } from '../cards/inputs.js';
import { runCli } from '../support/gateway.js';
import { folderForTest } from '../support/scratch.js';
import { SHARED, sharedCard, withoutShared } from '../support/shared.js';

const decode = (args, input) => runCli(['decode', ...args, '--lang', 'en'], { input });
const answerTo = async (...args) => JSON.parse((await decode(...args)).stdout);

describe.skipIf(withoutShared)('decode of an outside file', () => {
  const saved = (...names) => names.map((name) => path.join(SHARED, 'inputs', name));

  test.each([[['egk-open-update.json']], [['egk-pd.xml', 'egk-vd.xml', 'egk-status-open.xml']]])(
    'refuses the open update in %j',
    async (names) => expect((await answerTo(saved(...names))).reason).toBe('vsd-update-incomplete'),
  );

  test("reads opensc-tool's log of files in pieces", async () => {
    expect(await answerTo(saved('egk-opensc-tool-pieces.txt'))).toMatchObject({
      person: {
        givenName: 'Käthe',
        familyName: 'Großmann',
        insurantId: 'T314159262',
        birthDate: '1964-08-12',
      },
      insurance: { insurer: { id: '109500969' } },
    });
  });

  test('gives the card of the log in annex B1 of the eGK guide', async () => {
    const guide = readFileSync(path.join(SHARED, 'specs/gematik-egk-implementation-guide.txt'), 'utf8');
    const log = guide.slice(
      guide.indexOf('*** Start'),
      guide.lastIndexOf('B2 - Variante mit Lesen', guide.lastIndexOf('Dokumentinformationen')),
    );
    const card = await answerTo(['-'], JSON.stringify(sharedCard('public/guide-b1')));
    expect(card.generation).toBe('G1');
    expect(await answerTo(['-'], log)).toEqual(card);
  });

  test("gives the person of a private insurer's check-in, and does not bill it", async () => {
    const files = saved('egk-private-check-in.xml');
    expect(await answerTo(files)).toMatchObject({
      person: { familyName: 'Großmann' },
      insurance: { scheme: 'private' },
      warnings: expect.arrayContaining([expect.objectContaining({ code: 'private-check-in' })]),
    });
    expect((await decode([...files, '--format', 'kvdt'])).stderr).toMatch(/private-check-in,.*not-billable/);
  });
});

describe('decode of a folder', () => {
  const { pd, vd, gvd } = documentsOf(buildEgk());
  const result = (code) => `<Results><errorCode>${code}</errorCode><errorText>null</errorText></Results>`;
  const OTHERS = {
    'Result.xml': result('null'),
    'GDO.xml': '<GDO><ICCSN>80276999990000000011</ICCSN></GDO>',
    'config.ini': '[reader]\nport=3\n',
    'reader.exe': Buffer.alloc(400_000, 'MZ\x90\0error', 'latin1'),
    'empty.lock': '',
  };

  function folderWith(changes) {
    const folder = folderForTest();
    const files = {
      'pd.xml': pd,
      'vd.xml': vd,
      'gvd.xml': gvd,
      'status.xml': statusXml(0),
      ...OTHERS,
      ...changes,
    };
    for (const [name, content] of Object.entries(files)) writeFileSync(path.join(folder, name), content);
    mkdirSync(path.join(folder, 'archive'));
    return [...Object.keys(files), 'archive'].map((name) => path.join(folder, name));
  }

  test('gives the card with its status, and names the files that it passed over', async () => {
    const { code, stdout, stderr } = await decode(folderWith({}));
    expect([code, stderr.match(/[\w.]+$/gm)]).toEqual([0, [...Object.keys(OTHERS), 'archive']]);
    expect(JSON.parse(stdout)).toMatchObject({
      person: { familyName: 'Hößler' },
      vsd: { updatedAt: '2026-03-02T10:15:00', protectedData: true },
    });
  });

  test('does not pass over a reported failure or an open update', async () => {
    expect(await answerTo(folderWith({ 'Result.xml': result(4008) }))).toMatchObject({
      reason: 'request-invalid',
      detail: expect.stringMatching(/^File 5: The file reports a failure/),
    });
    expect((await answerTo(folderWith({ 'status.xml': statusXml(1) }))).reason).toBe('vsd-update-incomplete');
  });
});
