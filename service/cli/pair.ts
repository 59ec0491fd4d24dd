import { createInterface } from 'node:readline/promises';
import type { GatewayClient } from '../../clients/typescript/index.js';
import type { Pairing } from '../core/model/pairing.js';
import { SetupError } from '../support/setup-error.js';
import { asOwner, Refusal, tellingRefusals } from './as-owner.js';
import type { Invocation, Run } from './command.js';
import { printJson } from './output.js';
import { describeRights, readerLimit } from './rights.js';

interface Listing {
  pairings: Pairing[];
  unsaved?: Pairing[];
}

function describe(pairing: Pairing): string {
  const { state, code, origin, name, wantsErase, pageGone, approvedBySetting, id } = pairing;
  const who = name ? `${origin} (calls itself "${name}")` : origin;
  if (state === 'pending') {
    const remarks = [wantsErase && 'wants to erase mobile records', pageGone && 'its page has gone'];
    return [`Code ${code}  ${who}`, ...remarks].filter(Boolean).join(', ');
  }
  const bySetting = approvedBySetting ? ', approved by the setting' : '';
  return `${state === 'paired' ? 'Paired' : 'Approved'}  ${who}${bySetting}${describeRights(pairing)}  [${id}]`;
}

async function approve(
  client: GatewayClient,
  { id }: Pairing,
  body: Pick<Pairing, 'mayErase' | 'readers'>,
): Promise<void> {
  console.log(describe(await client.call('POST', `/v1/pairings/${id}/approve`, { body })));
}

async function remove(client: GatewayClient, { id, origin, state }: Pairing): Promise<void> {
  await client.call('DELETE', `/v1/pairings/${id}`);
  console.log(`${state === 'paired' ? 'Revoked' : 'Declined'}  ${origin}`);
}

async function askAbout(
  client: GatewayClient,
  requests: readonly Pairing[],
  readers?: string[],
): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  const agrees = async (question: string): Promise<boolean> =>
    /^\s*[yj]/i.test(await terminal.question(`${question} [y/N] `));
  try {
    for (const request of requests) {
      console.log(describe(request));
      if (!(await agrees('Does the page show this code, and may it read cards?')))
        await remove(client, request);
      else {
        const mayErase = request.wantsErase === true && (await agrees('May it also erase mobile records?'));
        await approve(client, request, { mayErase, readers });
      }
    }
  } catch (error) {
    // Ctrl+C or Ctrl+D leaves the remaining requests open.
    if ((error as Error).name !== 'AbortError') throw error;
  } finally {
    terminal.close();
  }
}

function list({ pairings, unsaved = [] }: Listing): void {
  const revoked = unsaved.map(({ origin, id }) => `Revoked but not saved  ${origin}  [${id}]`);
  console.log([...pairings.map(describe), ...revoked].join('\n') || 'No application has asked or is paired.');
  if (pairings.some(({ state }) => state === 'pending'))
    console.log('\nTo approve: egk-gateway pair approve CODE');
}

async function act({ flags, operands: [action, target], loadConfig }: Invocation): Promise<void> {
  const needsTarget = action === 'approve' || action === 'revoke';
  if (needsTarget ? target === undefined : target !== undefined || (action ?? 'list') !== 'list') {
    throw new SetupError(
      'pair takes list, approve CODE or revoke CODE|ID|ORIGIN; see "egk-gateway pair --help"',
    );
  }
  const client = asOwner(await loadConfig());
  const listing = await client.call<Listing>('GET', '/v1/pairings');
  const { pairings, unsaved = [] } = listing;
  const readers = await readerLimit(flags, client);
  if (!needsTarget) {
    const pending = pairings.filter(({ state }) => state === 'pending');
    if (flags.json) return printJson(listing);
    return action === undefined && process.stdin.isTTY && pending.length > 0
      ? askAbout(client, pending, readers)
      : list(listing);
  }

  // Approving goes by the code, which shows that the person has seen the very page that asked.
  const named = [...pairings, ...(action === 'revoke' ? unsaved : [])].filter(
    ({ id, code, origin }) =>
      id === target || code === target?.replace(/[\s-]/g, '') || (action === 'revoke' && origin === target),
  );
  if (named.length === 0)
    throw new Refusal(`No request or pairing matches ${JSON.stringify(target)}. It may have expired.`);
  const mayErase = flags['allow-erase'] === true;
  // All at once, so that a revocation which cannot be saved does not keep the others of that origin from being made.
  await Promise.all(
    named.map((pairing) =>
      action === 'approve' ? approve(client, pairing, { mayErase, readers }) : remove(client, pairing),
    ),
  );
}

export const pair: Run = tellingRefusals(act);
