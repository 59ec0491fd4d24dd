/** Who is told to do what for each fault of gemILF_PS 6.2.1, through the built service. */
import { expect, test } from 'vitest';
import { fault } from '../../service/drivers/simulator/konnektor/documents.js';
import { doctor, serve, setup, unzipped } from './built.js';
import { CARDS, konnektorForTest, READER } from './practice.js';

/** How a remedy names each step, in English and German. */
const STEPS = {
  newerCard: [/newer card/, /neueren Karte/],
  insurer: [/insurer/, /Krankenkasse|Kostenträger/],
  itService: [/IT service/, /IT-Dienstleister/],
  reinsert: [/insert (the card|it) again/i, /neu stecken/],
  check: [/online check/, /Onlineprüfung/],
  unlock: [/Unlock/, /freischalten/],
  wait: [/Wait/, /warten/],
};

// prettier-ignore
const TABLE = [
  [[106, 107, 114], 'egk-blocked', ['newerCard', 'insurer']],
  [[113, 4192], 'egk-outdated', ['newerCard', 'insurer']],
  [[3001, 12_105], 'vsd-update-incomplete', ['insurer', 'check']],
  [[3011], 'vsd-corrupt', ['insurer', 'reinsert']],
  [[3020], 'kvk-unreadable', ['insurer', 'reinsert']],
  [[3021], 'kvk-inconsistent', ['insurer', 'reinsert']],
  [[3039, 3040], 'konnektor-refused', ['itService', 'check']],
  [[3041, 3042], 'konnektor-refused', ['unlock']],
  [[4004, 4005, 4006, 4010, 4011, 4012, 4021], 'konnektor-refused', ['itService']],
  [[4008, 4047], 'card-removed', ['reinsert']],
  [[4056], 'egk-unreadable', ['itService', 'reinsert']],
  [[4057], 'egk-unreadable', ['insurer', 'reinsert']],
  [[105], 'egk-unreadable', ['insurer']],
  [[111], 'egk-unreadable', ['itService']],
  [[101, 102, 103, 104, 108, 109, 110, 112, 4174, 12_999], 'konnektor-refused', ['itService']],
  [[4017], 'reader-busy', ['reinsert']],
  [[4039, 4060, 4093], 'reader-busy', ['wait']],
  [[4094], 'reader-timeout', ['reinsert']],
  [[4001, 20_017], 'konnektor-refused', ['itService']],
];

const refusing = (wanted, text) => (call) => (call.operation === wanted ? { status: 500, text } : undefined);

/** One fault whose trace has each of these entries. */
const traced = (...faults) =>
  faults[0].replace(/<Trace>.*<\/Trace>/, faults.map((one) => /<Trace>.*<\/Trace>/.exec(one)[0]).join(''));

/** `problemOf` gives the problem in both languages, for a read that the Konnektor answers with this fault. */
async function desk() {
  const konnektor = await konnektorForTest();
  konnektor.simulator.insert(CARDS.Adler);
  const service = await serve(konnektor, konnektor.flags);
  async function problemOf(text, body = {}) {
    konnektor.before = refusing('ReadVSD', text);
    const problems = [];
    for (const language of ['en', 'de']) {
      await service.ask('POST', `readers/${READER}/reset`);
      problems.push(await service.ask('POST', 'read', { waitSeconds: 0, ...body }, language));
    }
    return problems;
  }
  return { konnektor, service, problemOf };
}

test('each code keeps its number, and its remedy has the right steps and no others', async () => {
  const { problemOf } = await desk();
  for (const [codes, reason, steps] of TABLE)
    for (const code of codes)
      for (const [language, problem] of (await problemOf(fault(code))).entries()) {
        const named = Object.keys(STEPS).filter((step) => STEPS[step][language].test(problem.remedy));
        expect.soft([problem.code, problem.reason, named], problem.remedy).toEqual([code, reason, steps]);
      }
});

test('of several codes in a trace, the one that says most counts', async () => {
  const { problemOf } = await desk();
  const [blocked] = await problemOf(traced(fault(101), fault(114)));
  const [pulled] = await problemOf(traced(fault(4057), fault(4008)));
  expect([blocked.reason, pulled.reason]).toEqual(['egk-blocked', 'card-removed']);
});

test.each([3001, 12_105])('%i from an online check says that the check failed', async (code) => {
  const [english, german] = await (await desk()).problemOf(fault(code), { onlineCheck: true });
  expect(english).toMatchObject({
    reason: 'vsd-update-incomplete',
    code,
    detail: expect.stringContaining('online check could not'),
    remedy: expect.stringMatching(/^Repeat the check once.*insurer/),
  });
  expect(german.remedy).toMatch(/einmal wiederholen.*Krankenkasse/);
});

test("a maker's text is in the problem, plain and bounded, and only for a maker's code", async () => {
  const { problemOf } = await desk();
  const textOf = async (text) => (await problemOf(text))[0].makerText;
  expect(await textOf(fault(10_000, ' Slot <2>\r\n\u202edefekt '))).toBe('Slot <2> defekt');
  expect(await textOf(fault(40_999, '😀'.repeat(999)))).toBe('😀'.repeat(250));
  for (const code of [4001, 9999, 12_999, 41_000]) expect(await textOf(fault(code))).toBeUndefined();
  expect((await problemOf(traced(fault(4001), fault(20_017, 'Speicher voll'))))[0]).toMatchObject({
    code: 4001,
    detail: expect.stringMatching(/4001.*20017/),
    makerText: 'Speicher voll',
  });
});

test("a maker's text reaches no log, trace, metric, support zip, finding or driver's status", async () => {
  const { konnektor, service, problemOf } = await desk();
  const text = fault(20_017, 'Karte von Zacharias');
  async function records() {
    const routes = ['/v1/status', '/v1/trace', '/v1/doctor', '/metrics', '/health'];
    const answers = await Promise.all(routes.map((route) => service.call('GET', route)));
    const zip = unzipped((await service.call('GET', '/v1/support-zip')).bytes);
    return [
      ...answers.map(({ bytes }) => bytes),
      zip,
      (await service.doctor()).told,
      service.output(),
    ].join();
  }
  expect((await problemOf(text))[0]).toMatchObject({ code: 20_017, makerText: 'Karte von Zacharias' });
  expect(await records()).not.toContain('Zacharias');

  konnektor.before = refusing('GetCards', text);
  await expect.poll(async () => (await service.driver()).lastFault?.problem.code).toBe(20_017);
  expect((await service.ask('GET', `readers/${READER}`)).problem.makerText).toContain('Zacharias');
  expect((await records()) + (await doctor(konnektor.flags)).told).not.toContain('Zacharias');
  expect((await setup(konnektor.flags)).stderr).toMatch(/code 20017[^]*Karte von Zacharias/);
});
