/** Finds the settings for a Konnektor, together with a person. It reads no card and writes no file. */
import { KONNEKTOR_SETTINGS } from '../config/konnektor.js';
import { WrongValue } from '../config/values.js';
import { CONTEXT_KEYS, type KonnektorSettings } from '../core/model/konnektor.js';
import { type Fault, faultOf, ProblemError } from '../core/problems/fault.js';
import type { ListedCard } from '../drivers/konnektor/answers.js';
import { inTime, KonnektorClient, USUAL_DEADLINES } from '../drivers/konnektor/client.js';
import { fingerprintOf, peek } from '../drivers/konnektor/connection.js';
import { FORBIDDEN, NO_TERMINAL, WRONG_LOGIN } from '../drivers/konnektor/faults.js';
import { HttpWire } from '../drivers/konnektor/http-wire.js';
import { choosePracticeCard, smcbsAmong } from '../drivers/konnektor/practice-card.js';
import { vsdObstacle } from '../drivers/konnektor/vsd-watch.js';
import { SetupError } from '../support/setup-error.js';

export interface Dialogue {
  say(line: string): void;
  /** Gives the empty text where nobody answers. */
  ask(question: string): Promise<string>;
}

export interface SetupResult {
  settings: KonnektorSettings;
  /** The settings are accepted, but these keep cards from being read. */
  obstacles: Fault[];
}

type Settings = KonnektorSettings & { url: string };

const QUESTIONS = {
  mandantId: 'Mandant id:',
  clientSystemId: 'Client system id:',
  workplaceId: 'Workplace id:',
  user: 'Access is denied. User name (none for a client certificate, or for a proxy that wants a header):',
  passwordFile: 'File that holds the password:',
};

/** Only the deadline of each call ends a wait. */
const { signal: UNENDING } = new AbortController();

const mayNeedLogin = (error: unknown): boolean =>
  [WRONG_LOGIN, FORBIDDEN].some(({ detail }) => detail === faultOf(error).detail);

async function withClient<T>(settings: Settings, work: (client: KonnektorClient) => Promise<T>): Promise<T> {
  const wire = new HttpWire(settings);
  try {
    return await work(new KonnektorClient(wire, settings));
  } finally {
    wire.close();
  }
}

/** Checks the answer as the configuration would. */
async function askFor(key: keyof typeof QUESTIONS, dialogue: Dialogue): Promise<string | undefined> {
  const answer = await dialogue.ask(QUESTIONS[key]);
  const setting = KONNEKTOR_SETTINGS.find((one) => one.key === `konnektor.${key}`);
  try {
    return answer ? String(setting?.read(answer, '.')) : undefined;
  } catch (error) {
    throw error instanceof WrongValue ? new SetupError(`konnektor.${key} ${error.message}`) : error;
  }
}

async function demand(key: keyof typeof QUESTIONS, dialogue: Dialogue): Promise<string> {
  const answer = await askFor(key, dialogue);
  if (answer) return answer;
  throw new SetupError(`konnektor.${key} is needed; answer the question or give its flag`);
}

/** No password and no header goes to a server that nobody has confirmed. */
async function productOf(settings: Settings): Promise<string> {
  try {
    const anonymous = { ...settings, user: undefined, headers: undefined };
    return (await withClient(anonymous, (client) => client.loadDirectory(UNENDING))).product;
  } catch (error) {
    // A proxy that misses its header may answer anything.
    if (mayNeedLogin(error) || (settings.headers && error instanceof ProblemError))
      return 'told only after the login';
    throw error;
  }
}

/** Gives the settings under which the certificate is accepted, or undefined if the person does not confirm it. */
async function trust(settings: Settings, dialogue: Dialogue): Promise<Settings | undefined> {
  const { certificate, accepted } = await inTime(USUAL_DEADLINES.directoryMs, UNENDING, (signal) =>
    peek(settings, signal),
  );
  const fingerprint = fingerprintOf(certificate);
  const pinned = { ...settings, fingerprint, ca: undefined };
  dialogue.say(`Konnektor:   ${await productOf(pinned)}`);
  dialogue.say(
    `Certificate: ${certificate.subject?.replaceAll('\n', ', ')}, valid until ${certificate.validTo}`,
  );
  dialogue.say(`SHA-256:     ${certificate.fingerprint256}`);
  if (accepted) return settings;
  if (settings.fingerprint && settings.fingerprint !== fingerprint)
    dialogue.say('This is NOT the certificate that konnektor.fingerprint pins.');
  else if (settings.ca) dialogue.say('konnektor.ca does NOT vouch for this certificate.');
  const answer = await dialogue.ask("Does the Konnektor's administration show this fingerprint? [y/N]");
  return /^(y|yes|j|ja)$/i.test(answer) ? pinned : undefined;
}

function listPracticeCards(
  smcbs: readonly ListedCard[],
  { practiceCard }: Settings,
  dialogue: Dialogue,
): void {
  for (const { iccsn = 'without an ICCSN', terminalId, expiresOn } of smcbs)
    dialogue.say(`SMC-B:       ${iccsn} in ${terminalId}${expiresOn ? `, valid until ${expiresOn}` : ''}`);
  if (smcbs.length > 1 && !practiceCard)
    dialogue.say(
      'The first SMC-B that is unlocked will be used. To choose one, set konnektor.practiceCard to its number.',
    );
}

function tryOut(settings: Settings, dialogue: Dialogue): Promise<SetupResult> {
  return withClient(settings, async (client) => {
    const { product } = await client.loadDirectory(UNENDING);
    const terminals = await client.terminals(UNENDING);
    dialogue.say(`The context is accepted by: ${product}`);
    for (const { id, name, connected } of terminals)
      dialogue.say(`Terminal:    ${name} (${id}), ${connected ? 'connected' : 'NOT connected'}`);
    if (client.unusedPort)
      dialogue.say(
        `The directory names port ${client.unusedPort}, as it does behind a tunnel. The port of konnektor.url answers, and is used.`,
      );
    if (terminals.length === 0) return { settings, obstacles: [NO_TERMINAL] };
    const cards = await client.cards(UNENDING);
    listPracticeCards(smcbsAmong(cards), settings, dialogue);
    const { fault, warning } = await choosePracticeCard(client, cards, settings.practiceCard, UNENDING);
    if (warning) dialogue.say(`Warning: ${warning.message.en} ${warning.remedy.en}`);
    const obstacles = [await vsdObstacle(client, UNENDING), fault].filter((one) => one !== undefined);
    return { settings, obstacles };
  });
}

/** Gives undefined if the certificate was not confirmed. Throws a ProblemError for what the Konnektor refuses. */
export async function setUpKonnektor(given: Settings, dialogue: Dialogue): Promise<SetupResult | undefined> {
  const secure = given.url.startsWith('https:');
  const trusted = secure ? await trust(given, dialogue) : given;
  if (!trusted) return undefined;
  const settings = { ...trusted };
  for (const key of CONTEXT_KEYS) settings[key] ??= await demand(key, dialogue);
  try {
    return await tryOut(settings, dialogue);
  } catch (error) {
    const mayAsk = secure && mayNeedLogin(error) && !settings.user && !settings.cert;
    const user = mayAsk && (await askFor('user', dialogue));
    if (!user) throw error;
    return tryOut({ ...settings, user, passwordFile: await demand('passwordFile', dialogue) }, dialogue);
  }
}
