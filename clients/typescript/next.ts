/** Asks for the next patient. The service remembers who has had a card; for an older service, this object does. */
import { unknownField } from './about.js';
import type { Connection } from './connection.js';
import { hasReason } from './errors.js';
import type { CallOptions, NextOptions } from './options.js';
import type { components, Problem, ReadCard, Reader, ReadRequest } from './types.js';
import { hasTimedOut, waitInParts } from './waiting.js';

/** What the service takes by default: long enough to insert the card first and open the patient's file second. */
const MAX_AGE_SECONDS = 120;

export class NextPatient {
  #lastCardId?: string;

  constructor(
    private readonly connection: Connection,
    private readonly readers: (signal?: AbortSignal) => Promise<Reader[]>,
  ) {}

  async ask({ signal, onWaiting, ...request }: NextOptions): Promise<ReadCard> {
    let lastReason: string | undefined;
    const tell =
      onWaiting &&
      ((problem: Problem): void => {
        // Each part of a long wait begins with its reason again.
        const reason = `${problem.reason} ${problem.code} ${problem.readerId}`;
        if (reason !== lastReason) onWaiting(problem);
        lastReason = reason;
      });
    // JSON has no Infinity.
    if (request.maxAgeSeconds === Infinity) request.maxAgeSeconds = Number.MAX_VALUE;
    const readers = (): Promise<Reader[]> => this.readers(signal);
    // Not a secret, and pages without HTTPS have no crypto.randomUUID. An older service ignores it.
    const query = { requestId: `${Math.random()}${Math.random()}`.replaceAll('.', '') };
    try {
      return await waitInParts({ next: true, ...request }, readers, (body) =>
        tell ? this.#readStream({ body, query, signal }, tell) : this.#read({ body, query, signal }),
      );
    } catch (error) {
      // The service may have sent a card that has not arrived here, and would count it as had.
      if (signal?.aborted)
        this.connection.send('DELETE', `/v1/reads/${query.requestId}`).catch(() => undefined);
      if (unknownField(error) !== 'next' && !hasReason(error, 'route-unknown')) throw error;
    }
    const { consumer, waitedSeconds, ...older } = request;
    // Such a service tells the reason for a wait only at its end.
    if (tell) {
      try {
        return await this.#askOlderService({ ...older, waitSeconds: 0 }, signal);
      } catch (error) {
        if (!hasTimedOut(error) || !error.problem || older.waitSeconds === 0) throw error;
        tell(error.problem);
      }
    }
    return waitInParts(older, readers, (body) => this.#askOlderService(body, signal));
  }

  #read(options: CallOptions): Promise<ReadCard> {
    return this.connection.json('POST', '/v1/read', options);
  }

  async #readStream(options: CallOptions, tell: (problem: Problem) => void): Promise<ReadCard> {
    for await (const line of this.connection.lines<components['schemas']['ReadUpdate']>(
      '/v1/read/stream',
      options,
    )) {
      if (line.card) return line.card as ReadCard;
      if (line.problem) throw await this.connection.errorFor(line.problem);
      if (line.waiting) tell(line.waiting);
    }
    throw this.connection.error('interrupted');
  }

  async #askOlderService(request: ReadRequest, signal: AbortSignal | undefined): Promise<ReadCard> {
    const { maxAgeSeconds = MAX_AGE_SECONDS, ...rest } = request;
    const read = async (body: ReadRequest): Promise<ReadCard> => {
      const card = await this.#read({ body: { ...body, after: this.#lastCardId }, signal });
      this.#lastCardId = card.id;
      return card;
    };
    try {
      return await read({ maxAgeSeconds, ...rest });
    } catch (error) {
      if (unknownField(error) !== 'maxAgeSeconds') throw error;
    }
    // The first release knows no ages. It reads a card when that arrives, so the time of the read has to do.
    const oldest = Date.now() - maxAgeSeconds * 1000;
    const card = await read(rest);
    return Date.parse(card.readAt) < oldest ? read(rest) : card;
  }
}
