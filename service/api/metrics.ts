/** The metrics in the Prometheus text format. A client library would add a tenth to the service's memory. */
import { CATALOGUE } from '../core/problems/catalogue.js';
import type { Hub, HubEvent } from '../readers/hub.js';
import { faultIn } from '../readers/slots/card-read.js';

export const METRICS_TYPE = 'text/plain; version=0.0.4; charset=utf-8';

const BUCKETS = [0.05, 0.1, 0.25, 0.5, 0.75, 1, 1.5, 2.5, 5, 10, Infinity];
const STATES = ['offline', 'empty', 'locked', 'reading', 'ready', 'failed', 'ejected', 'waiting'];

type Sample = readonly [series: string, value: number];

/** Values are ids and names from our own tables, which JSON quotes as Prometheus does. */
function labels(values: Record<string, string | number>): string {
  const pairs = Object.entries(values).map(([name, value]) => `${name}=${JSON.stringify(String(value))}`);
  return `{${pairs.join(',')}}`;
}

function family(name: string, type: string, help: string, samples: Iterable<Sample>): string {
  const full = `egk_gateway_${name}`;
  const lines = [...samples].map(([series, value]) => `${full}${series} ${value}\n`);
  return `# HELP ${full} ${help}\n# TYPE ${full} ${type}\n${lines.join('')}`;
}

function add(series: Map<string, number>, name: string, amount: number): void {
  series.set(name, (series.get(name) ?? 0) + amount);
}

export class Metrics {
  /** Whether any read has given a card. */
  hasRead = false;
  readonly #reads = new Map<string, number>();
  readonly #durations = new Map<string, number>();

  constructor(private readonly hub: Hub) {}

  render(): string {
    const { readers, drivers } = this.hub;
    const states = readers.flatMap(({ view }) =>
      STATES.map((state): Sample => [labels({ reader: view.id, state }), Number(view.state === state)]),
    );
    const up = drivers.map(({ id, state }): Sample => [labels({ driver: id }), Number(state === 'up')]);
    const restarts = drivers.map(({ id, restarts }): Sample => [labels({ driver: id }), restarts]);
    return [
      family('reads_total', 'counter', 'Reads by result and error code.', this.#reads),
      family(
        'read_duration_seconds',
        'histogram',
        'Time from the start of a read to its result.',
        this.#durations,
      ),
      family('reader_state', 'gauge', 'One for the state that a reader is in.', states),
      family('driver_up', 'gauge', 'One while a driver works.', up),
      family('driver_restarts_total', 'counter', 'How often a driver came back after a fault.', restarts),
    ].join('');
  }

  count(event: HubEvent): void {
    if (event.type !== 'card.read' && event.type !== 'card.failed' && event.type !== 'attempt.failed') return;
    this.hasRead ||= event.type === 'card.read';
    const { transport } = event.reader;
    const { seconds } = 'read' in event ? event.read : event;
    const reason = ('read' in event ? faultIn(event.read) : event.fault)?.reason;
    add(
      this.#reads,
      labels({ transport, result: reason ?? 'ok', code: (reason && CATALOGUE[reason].code) ?? '' }),
      1,
    );
    if (seconds === undefined) return;
    for (const bound of BUCKETS) {
      const le = bound === Infinity ? '+Inf' : bound;
      add(this.#durations, `_bucket${labels({ transport, le })}`, Number(seconds <= bound));
    }
    add(this.#durations, `_sum${labels({ transport })}`, seconds);
    add(this.#durations, `_count${labels({ transport })}`, 1);
  }
}
