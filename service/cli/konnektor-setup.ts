import { createInterface } from 'node:readline';
import { type Dialogue, setUpKonnektor } from '../app/konnektor-setup.js';
import { loadConfig } from '../config/load.js';
import { type Fault, ProblemError, toProblem } from '../core/problems/fault.js';
import { SetupError } from '../support/setup-error.js';
import { EXIT, type Run } from './command.js';
import { printJson, tell } from './output.js';

function explain(fault: Fault): number {
  const { detail, remedy } = toProblem(fault, 'en');
  tell(`${detail}${fault.code === undefined ? '' : ` (code ${fault.code})`}`);
  if (fault.makerText) tell(`Its maker says: ${fault.makerText}`);
  tell(`Remedy: ${remedy}`);
  return EXIT.problem;
}

export const konnektorSetup: Run = async ({ flags, operands: [action, address] }) => {
  if (action !== 'setup') throw new SetupError('the command is "egk-gateway konnektor setup [URL]"');
  const { konnektor } = await loadConfig(
    { ...flags, ...(address && { 'konnektor-url': address }) },
    process.env,
  );
  const { url } = konnektor;
  if (!url) throw new SetupError(`name the Konnektor's address: "egk-gateway konnektor setup URL"`);

  // Unlike `question`, the iterator keeps answers that a pipe brings early, and ends with the input.
  const input = createInterface({ input: process.stdin });
  const lines = input[Symbol.asyncIterator]();
  const ask: Dialogue['ask'] = async (question) => {
    process.stderr.write(`${question} `);
    const { value = '', done } = (await lines.next()) as { value?: string; done?: boolean };
    if (done || !process.stdin.isTTY) process.stderr.write('\n');
    return value.trim();
  };
  try {
    const result = await setUpKonnektor({ ...konnektor, url }, { say: tell, ask });
    if (!result) {
      tell('The certificate was not confirmed, so no login was sent.');
      return EXIT.problem;
    }
    tell('Put this into the configuration file, and restart the service:');
    const { settings, obstacles } = result;
    const hasSecrets = typeof settings.headers === 'object';
    printJson({ konnektor: hasSecrets ? { ...settings, headers: undefined } : settings });
    if (hasSecrets) tell('Keep konnektor.headers as it is. It is not shown, since its values are secrets.');
    obstacles.forEach(explain);
    return obstacles.length > 0 ? EXIT.problem : EXIT.done;
  } catch (error) {
    if (error instanceof ProblemError) return explain(error.fault);
    throw error;
  } finally {
    input.close();
  }
};
