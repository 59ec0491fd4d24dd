import { text } from 'node:stream/consumers';
import { hasReason } from '../../clients/typescript/index.js';
import { codeLink, serviceUrl } from '../config/address.js';
import type { Config } from '../config/config.js';
import { SetupError } from '../support/setup-error.js';
import { pause } from '../support/time.js';
import { asOwner, Refusal, tellingRefusals } from './as-owner.js';
import type { Run } from './command.js';
import { openBrowser } from './open-browser.js';

/** For a service that has just been started. */
const START_MS = 5000;
const ASK_AGAIN_MS = 250;

/** There is no link without a service: whoever listened on its port would serve the page that gets the secret. */
async function oneTimeLink(config: Config): Promise<string> {
  const { code } = await asOwner(config).call<{ code: string }>('POST', '/v1/console/codes');
  return codeLink(serviceUrl(config), code);
}

async function linkOnceStarted(config: Config): Promise<string> {
  const deadline = performance.now() + START_MS;
  for (;;) {
    try {
      return await oneTimeLink(config);
    } catch (error) {
      if (!hasReason(error, 'not-running') || performance.now() > deadline) throw error;
      await pause(ASK_AGAIN_MS);
    }
  }
}

async function linkFromInput(): Promise<string> {
  const link = (await text(process.stdin)).trim();
  if (/^https?:\/\/[\w.:[\]-]+\/#code=\w+$/.test(link)) return link;
  throw new SetupError('standard input holds no link to the console');
}

export const openConsole: Run = tellingRefusals(async ({ flags, loadConfig }) => {
  if (flags.stdin && !flags.open) throw new SetupError('--stdin needs --open');
  if (!flags.open) return console.log(await oneTimeLink(await loadConfig()));
  const link = await (flags.stdin ? linkFromInput() : linkOnceStarted(await loadConfig()));
  if (!(await openBrowser(link)))
    throw new Refusal(`No browser could be started. Open this link now: ${link}`);
});
