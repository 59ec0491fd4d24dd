/** What the commands that administer the running service have in common. They are for people, so a refusal is one line. */
import type { GatewayClient } from '../../clients/typescript/index.js';
import { findOwnerToken } from '../api/access/tokens.js';
import { localClient, problemOf } from '../app/local-service.js';
import type { Config } from '../config/config.js';
import { EXIT, type Invocation, type Run } from './command.js';

export class Refusal extends Error {}

export const asOwner = (config: Config): GatewayClient =>
  localClient(config, { token: findOwnerToken(config) });

export function tellingRefusals(act: (invocation: Invocation) => Promise<void>): Run {
  return async (invocation) => {
    try {
      await act(invocation);
      return EXIT.done;
    } catch (error) {
      console.error(
        `egk-gateway: ${error instanceof Refusal ? error.message : problemOf(error, 'en').detail}`,
      );
      return EXIT.problem;
    }
  };
}
