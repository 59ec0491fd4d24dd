/** The operations of a Konnektor, each with a deadline. */
import type { CardImage } from '../../core/model/image.js';
import { CONTEXT_KEYS, type KonnektorContext, type KonnektorSettings } from '../../core/model/konnektor.js';
import { ProblemError } from '../../core/problems/fault.js';
import { abortedAfter } from '../../support/time.js';
import * as answers from './answers.js';
import { missingService, missingSetting, NO_ANSWER } from './faults.js';
import * as requests from './requests.js';
import { Route } from './route.js';
import type { Endpoint, Reply, Wire, WireRequest } from './wire.js';

export interface Deadlines {
  /** It includes the handshake, which a Konnektor's security module makes slow. */
  directoryMs: number;
  /** For the state of a PIN. */
  askMs: number;
  /** For the lists of cards and terminals. They may have to wait behind anybody's online check of 30 s. */
  listMs: number;
  readMs: number;
}

/** A Konnektor gives an online check 30 s by default, and a client has to wait at least twice as long (gemILF_PS 6.2). */
export const USUAL_DEADLINES: Deadlines = {
  directoryMs: 10_000,
  askMs: 5000,
  listMs: 40_000,
  readMs: 90_000,
};

/** Only its deadline ends a call that is sent with this. */
const { signal: NEVER_ABORTED } = new AbortController();

/** Gives `work` a signal that aborts with `outer`, or when the Konnektor has taken too long. */
export async function inTime<T>(
  ms: number,
  outer: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const late = (): ProblemError => ProblemError.from(NO_ANSWER);
  const start = Date.now();
  const result = await abortedAfter(ms, late, work, outer);
  // No timer runs while the computer sleeps, and an answer from before would pass for news.
  if (Date.now() - start > ms) throw late();
  return result;
}

export class KonnektorClient {
  readonly #routes = new Map<string, Route>();

  constructor(
    private readonly wire: Wire,
    private readonly settings: KonnektorSettings,
    private readonly deadlines: Deadlines = USUAL_DEADLINES,
  ) {}

  /** Has to come before any other call, and again after a loss of the connection. */
  async loadDirectory(signal: AbortSignal): Promise<answers.Directory> {
    const reply = await this.#send({ watching: true, repeatable: true }, this.deadlines.directoryMs, signal);
    const directory = answers.parseDirectory(reply, !this.settings.url?.startsWith('http:'));
    this.#routes.clear();
    for (const [service, endpoint] of Object.entries(directory.endpoints))
      if (endpoint) this.#routes.set(service, new Route(endpoint, this.settings.url));
    return directory;
  }

  /** The port that the directory names, where the lists have turned out to answer on the configured one. */
  get unusedPort(): number | undefined {
    return this.#routes.get('EventService')?.unusedPort;
  }

  /** Those that stand at this workplace. A patient's card in any other is at another desk. */
  async terminals(signal: AbortSignal): Promise<answers.Terminal[]> {
    const context = this.#context();
    const terminals = answers.parseTerminals(await this.#list(requests.getCardTerminals(context), signal));
    return terminals.filter(({ workplaces }) => workplaces.includes(context.workplaceId));
  }

  async cards(signal: AbortSignal): Promise<answers.ListedCard[]> {
    return answers.parseCards(await this.#list(requests.getCards(this.#context()), signal));
  }

  async pinStatus(smcb: string, signal: AbortSignal): Promise<string | undefined> {
    const call = requests.getPinStatus(this.#context(), smcb);
    return answers.parsePinStatus(await this.#call(call, false, this.deadlines.askMs, signal));
  }

  /** Gives the endpoint at which ReadVSD gets through. It names no card, so none is read or reserved. */
  async probeVsd(signal: AbortSignal): Promise<Endpoint> {
    const { NO_CARD_HANDLE } = requests;
    const call = requests.readVsd(this.#context(), NO_CARD_HANDLE, NO_CARD_HANDLE, false);
    const route = this.#route(call.service);
    const reply = await this.#call(call, false, this.deadlines.directoryMs, signal);
    const fault = answers.notFromService(call.operation, reply);
    if (fault) throw ProblemError.from(fault);
    return route.endpoint;
  }

  async readVsd(egk: string, smcb: string, online: boolean, signal: AbortSignal): Promise<CardImage> {
    const call = requests.readVsd(this.#context(), egk, smcb, online);
    if (!online) return this.#read(call, signal);
    // An online check writes, so it is sent once, and only to the port that is known to be right.
    const route = this.#route(call.service);
    const endpoint = route.isSettled ? route.endpoint : await this.probeVsd(signal);
    const request = { call: { ...call, endpoint }, watching: false, repeatable: false };
    signal.throwIfAborted();
    // Once sent, it must not be broken off, even if nobody waits for it any more (gemILF_PS 6.2).
    return answers.parseImage(
      call.operation,
      await this.#send(request, this.deadlines.readMs, NEVER_ABORTED),
      true,
    );
  }

  readKvk(kvk: string, signal: AbortSignal): Promise<CardImage> {
    return this.#read(requests.readKvk(this.#context(), kvk), signal);
  }

  async #read(call: requests.SoapCall, signal: AbortSignal): Promise<CardImage> {
    return answers.parseImage(call.operation, await this.#call(call, false, this.deadlines.readMs, signal));
  }

  #context(): KonnektorContext {
    const missing = CONTEXT_KEYS.find((key) => !this.settings[key]);
    if (missing) throw ProblemError.from(missingSetting(missing));
    return this.settings as KonnektorContext;
  }

  #list(call: requests.SoapCall, signal: AbortSignal): Promise<Reply> {
    return this.#call(call, true, this.deadlines.listMs, signal);
  }

  #route(service: requests.Service): Route {
    const route = this.#routes.get(service);
    if (route) return route;
    throw ProblemError.from(missingService(`${service} ${requests.SERVICES[service].version}`));
  }

  /** Sends a call that changes nothing, so it may be sent to both ports in order to find the right one. */
  #call(call: requests.SoapCall, watching: boolean, ms: number, signal: AbortSignal): Promise<Reply> {
    return this.#route(call.service).send(call, (endpoint) =>
      this.#send({ call: { ...call, endpoint }, watching, repeatable: true }, ms, signal),
    );
  }

  #send(request: WireRequest, ms: number, outer: AbortSignal): Promise<Reply> {
    return inTime(ms, outer, (signal) => this.wire.send(request, signal));
  }
}
