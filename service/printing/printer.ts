import type { FormatParameters } from '../core/formats/parameters.js';
import { renderFormat, type Source } from '../core/formats/table.js';
import type { FormSettings, PrinterSettings } from '../core/model/options.js';
import { faultOf, ProblemError } from '../core/problems/fault.js';
import type { HandOver } from '../readers/handover/hand-over.js';
import type { Hub } from '../readers/hub.js';
import type { Log } from '../support/log.js';
import { Queue } from '../support/queue.js';
import { withDeadline } from '../support/time.js';
import { PrinterDevice } from './device.js';

/** For a job, from being asked for. A header that came out much later would land on the next patient's form. */
const PATIENCE_MS = 10_000;

/** The printer takes the next patient as an application does, and never waits for one. */
const AS_RECIPIENT = { recipient: { tokenId: 'printer' }, onlyLooks: true };
const AT_ONCE = { seconds: 0, signal: new AbortController().signal };

/** Prints form headers, one job at a time, on the printer that the configuration names. */
export class Printer {
  readonly #queue = new Queue();
  readonly #device?: PrinterDevice;

  constructor(
    private readonly settings: PrinterSettings,
    private readonly form: FormSettings,
  ) {
    if (settings.path !== undefined)
      this.#device = new PrinterDevice(settings.path, settings.format === 'form-escp');
  }

  /** A job that is still waiting for its turn is dropped when `revoked` aborts. */
  async print(source: Source, parameters: FormatParameters, revoked?: AbortSignal): Promise<void> {
    const { format, copies } = this.settings;
    const device = this.#device;
    if (!device) {
      throw new ProblemError('printer-unavailable', {
        detail: { de: 'Es ist kein Drucker eingerichtet.', en: 'No printer is configured.' },
      });
    }
    const options = { now: new Date(), form: this.form, parameters: { copies, ...parameters } };
    const { body } = await renderFormat(format, source, options);
    // Text ends without a form feed, and the next patient must not land on the same form.
    const bytes = Buffer.concat([Buffer.from(body), Buffer.from(format === 'form-text' ? '\f' : '')]);
    const deadline = performance.now() + PATIENCE_MS;
    const job = this.#queue.run(async () => {
      revoked?.throwIfAborted();
      const left = deadline - performance.now();
      if (left > 0) return device.write(bytes, left);
      throw new ProblemError('printer-unavailable');
    });
    // Windows has no writes that do not block.
    return withDeadline(job, PATIENCE_MS + 1000, () => new ProblemError('printer-unavailable'));
  }

  /** For use without practice software. A mobile terminal's records are never printed unasked. */
  printOnInsertion(hub: Hub, handOver: HandOver, log: Log): void {
    hub.subscribe((event) => {
      if (event.type !== 'card.read' || event.reader.kind === 'mobile') return;
      const request = { ...AS_RECIPIENT, readerId: event.reader.id };
      // After the event has reached everyone. A refusal only means that this card is not the next patient's.
      queueMicrotask(() => {
        handOver
          .read(request, AT_ONCE, async (source) => this.#printUnasked(source, log))
          .catch(() => undefined);
      });
    });
  }

  /** The card counts as printed even if the job fails, since part of it may be on paper. */
  #printUnasked(source: Source, log: Log): void {
    const { readerId, id: cardId, valid, warnings } = source.card;
    if (!valid) {
      const facts = { readerId, cardId, warning: warnings[0]?.code };
      return log.warn(facts, 'not printed on insertion: the card is not valid');
    }
    this.print(source, {}).catch((error: unknown) => {
      const { reason, detail } = faultOf(error);
      log.warn({ readerId, reason, detail: detail?.en }, 'printing on insertion failed');
    });
  }
}
