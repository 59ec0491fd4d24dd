import { createServer } from 'node:net';
import { listen } from '../listeners.js';
import { localClient } from '../local-service.js';
import { serviceUrl } from '../../config/address.js';
import type { Config } from '../../config/config.js';
import type { Health } from '../../core/model/reader.js';
import { sentence } from '../../core/problems/system-error.js';
import { fail, ok, type Verdict, warn } from './finding.js';

async function runningVersion(config: Config): Promise<string | undefined> {
  try {
    const { status, version } = await localClient(config, { timeoutMs: 2000 }).call<Health>('GET', '/health');
    return ['pass', 'warn'].includes(status) ? version : undefined;
  } catch {
    return undefined;
  }
}

export async function checkPort(config: Config): Promise<{ verdict: Verdict; running: boolean }> {
  try {
    (await listen(createServer(), config)).stopAccepting();
    const message = `Port ${config.port} is free, so the service is not running.`;
    return {
      running: false,
      verdict: warn('port', message, 'Start the service, or run "egk-gateway serve".'),
    };
  } catch (error) {
    const version = await runningVersion(config);
    if (version)
      return {
        running: true,
        verdict: ok('port', `egk-gateway ${version} answers at ${serviceUrl(config)}.`),
      };
    const remedy = 'Stop the other program, or choose another port or address with --port or --listen.';
    return { running: false, verdict: fail('port', sentence(error), remedy) };
  }
}
