/** What a browser lets a page find out about why a request failed. Outside a browser, all of it finds nothing. */
import type { Obstacle } from './errors.js';
import { pause } from './time.js';
import type { Language } from './types.js';

const LOOPBACK = /^(127\.[\d.]+|\[::1\]|(.+\.)?localhost)$/;

/** Hosts that a browser knows to be in the local network before it looks them up. */
const PRIVATE =
  /^((10\.\d+|172\.(1[6-9]|2\d|3[01])|192\.168|169\.254|100\.(6[4-9]|[7-9]\d|1[01]\d|12[0-7]))\.\d+\.\d+|\[(f[cd]..|fe[89ab].):.*\]|.+\.local)$/;

/** Nobody sees a question and closes it in less time. */
const FASTEST_PERSON_MS = 400;

export const inBrowser = (): boolean => 'isSecureContext' in globalThis;

/** German, as the service chooses, unless the browser prefers English to it. */
export function browserLanguage(): Language {
  const preferred = inBrowser() ? navigator.languages.find((tag) => /^(de|en)\b/i.test(tag)) : undefined;
  return preferred?.toLowerCase().startsWith('en') ? 'en' : 'de';
}

/** Gives a function that ends the watch, and tells whether the page's policy refused a connection to `url`. */
export function watchPolicy(url: URL): () => Promise<boolean> {
  const target = inBrowser() ? (globalThis.document ?? globalThis) : undefined;
  let violated = false;
  const note = (event: Event): void => {
    const { disposition, blockedURI } = event as SecurityPolicyViolationEvent;
    violated ||= disposition === 'enforce' && `${blockedURI}/`.includes(`//${url.host}/`);
  };
  target?.addEventListener('securitypolicyviolation', note);
  return async () => {
    // The violation is reported after the request has failed.
    if (target) await pause(20);
    target?.removeEventListener('securitypolicyviolation', note);
    return violated;
  };
}

/** The newer name comes first: where both exist, the older one speaks of this device and of the network together. */
function permissionNames({ hostname }: URL): string[] {
  if (LOOPBACK.test(hostname)) return ['loopback-network', 'local-network-access'];
  return PRIVATE.test(hostname) ? ['local-network', 'local-network-access'] : ['local-network-access'];
}

async function permissionFor(url: URL): Promise<PermissionState | undefined> {
  for (const name of permissionNames(url)) {
    try {
      return (await navigator.permissions.query({ name: name as PermissionName })).state;
    } catch {
      // This browser does not know the name.
    }
  }
  return undefined;
}

/** A request waits while the browser asks its user. It never asks about a page from this machine. */
export async function mayBeAsking(url: URL): Promise<boolean> {
  return inBrowser() && !LOOPBACK.test(location.hostname) && (await permissionFor(url)) === 'prompt';
}

/**
 * Why the browser would keep this page from `url`, where a request has just failed after `failedAfterMs`. `reached`: the
 * page has had an answer from there before.
 */
export async function findBlocker(
  url: URL,
  reached: boolean,
  failedAfterMs: number,
): Promise<Obstacle | undefined> {
  if (!inBrowser()) return undefined;
  const permission = await permissionFor(url);
  // Firefox also asks about a page without HTTPS, so its "denied" is the user's word.
  const isFirefox = navigator.vendor === '';
  if (permission === 'denied' && (isSecureContext || isFirefox))
    return globalThis.top && globalThis.top !== globalThis.self ? 'denied-in-frame' : 'denied';
  // The rest cannot change while the page is open, so one answer disproves it.
  if (reached) return undefined;
  // Chrome says "denied" to every page without HTTPS, also to one that it lets through, so this is a guess.
  if (permission === 'denied') return 'insecure-page';
  // Chrome still says "prompt" after its question was closed. Only the time tells that from a port that is shut.
  if (!isFirefox && failedAfterMs > FASTEST_PERSON_MS && (await mayBeAsking(url))) return 'dismissed';
  if (location.protocol !== 'https:' || url.protocol !== 'http:') return undefined;
  if (navigator.vendor?.startsWith('Apple')) return 'mixed-content';
  // Since Chrome has a permission for the local network, it asks for that instead. Firefox has one, and still refuses.
  const asksInstead = PRIVATE.test(url.hostname) && permission !== undefined && !isFirefox;
  return LOOPBACK.test(url.hostname) || asksInstead ? undefined : 'mixed-content';
}
