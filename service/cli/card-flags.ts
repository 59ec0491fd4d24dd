/** What the flags of `read` and `watch` mean for their requests. */
import type { GatewayClient, ReadRequest } from '../../clients/typescript/index.js';
import { findOwnerToken } from '../api/access/tokens.js';
import { localClient } from '../app/local-service.js';
import type { Config } from '../config/config.js';
import type { Flags } from '../config/load.js';
import { checkedFlag } from './format-flags.js';
import { languageFlag } from './output.js';

export const maxAgeFlag = (flags: Flags): number | undefined =>
  checkedFlag(flags, 'max-age', { type: 'number', maximum: 31_536_000 }) as number | undefined;

export const readFlags = (flags: Flags): ReadRequest => ({
  readerId: flags.reader as string | undefined,
  onlineCheck: flags['online-check'] as boolean | undefined,
});

/** Gives a client for one request, in which the service may wait this long for a card. */
export type Connect = (waitSeconds?: number) => GatewayClient;

export const connectTo =
  (config: Config, flags: Flags): Connect =>
  (waitSeconds = 0) =>
    localClient(config, {
      // Looked up each time, since the service may have its first start while `watch` waits.
      token: findOwnerToken(config),
      language: languageFlag(flags),
      waitSeconds,
    });
