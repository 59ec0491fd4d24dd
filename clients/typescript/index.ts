/** egk-gateway/client. See docs/developers/client.md. */
export type { AboutOptions } from './about.js';
export { browserLanguage } from './browser.js';
export { GatewayClient } from './client.js';
export { type Blocker, type ErrorKind, GatewayError, hasReason, type Permission } from './errors.js';
export type * from './options.js';
export type { PairOptions } from './pairing.js';
export type { MobileRecord, ReadableRecord, UnreadableRecord } from './records.js';
export type { TokenStorage } from './storage.js';
export type { SubscribeOptions, Subscription } from './subscription.js';
export type * from './types.js';
export { secondsBeyondWait } from './waiting.js';
