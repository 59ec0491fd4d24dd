/**
 * The port on which one service answers. Behind a tunnel or a mapped port, the directory still names the Konnektor's
 * own port, which on the configured host is closed or another program's. So the configured port is tried first.
 */
import { hasReason, ProblemError } from '../../core/problems/fault.js';
import { notFromService } from './answers.js';
import { addressOf } from './connection.js';
import { wrongPort } from './faults.js';
import type { SoapCall } from './requests.js';
import type { Endpoint, Reply } from './wire.js';

/** The server has no such service, as opposed to one that is refused or broken. */
const isNotServed = ({ status }: Reply): boolean => status <= 400 || [404, 405, 501].includes(status);

export class Route {
  /** The right one once `isSettled`. */
  endpoint: Endpoint;
  isSettled: boolean;

  constructor(
    private readonly named: Endpoint,
    private readonly url: string | undefined,
  ) {
    this.endpoint = { path: named.path };
    this.isSettled = !url || named.port === undefined || named.port === addressOf(url).port;
  }

  get unusedPort(): number | undefined {
    const isOther = this.url && this.named.port !== addressOf(this.url).port;
    return isOther && this.isSettled && this.endpoint !== this.named ? this.named.port : undefined;
  }

  /** `sendTo` may be called twice, so the call must change nothing. */
  async send(
    { service, operation }: SoapCall,
    sendTo: (endpoint: Endpoint) => Promise<Reply>,
  ): Promise<Reply> {
    const { endpoint, isSettled, named } = this;
    const first = await sendTo(endpoint);
    if (isSettled || named.port === undefined) return first;
    if (!notFromService(operation, first)) return this.#settle(endpoint, first);
    // With TLS, the wire sends nothing to a port whose certificate is another. Without, nothing tells who is there.
    if (!isNotServed(first) && !this.url?.startsWith('https:')) return first;
    try {
      const second = await sendTo(named);
      if (!notFromService(operation, second)) return this.#settle(named, second);
      return isNotServed(first) ? second : first;
    } catch (error) {
      if (!hasReason(error, 'reader-unavailable', 'reader-timeout', 'reader-fault', 'konnektor-refused'))
        throw error;
      if (isNotServed(first)) throw ProblemError.from(wrongPort(service, named.port, error.fault));
      return first;
    }
  }

  #settle(endpoint: Endpoint, reply: Reply): Reply {
    [this.endpoint, this.isSettled] = [endpoint, true];
    return reply;
  }
}
