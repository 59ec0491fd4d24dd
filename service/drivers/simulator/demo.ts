import type { CardImage } from '../../core/model/image.js';
import type { Text } from '../../core/model/options.js';
import { ProblemError } from '../../core/problems/fault.js';
import type { Driver } from '../../readers/driver.js';
import { FAULTS } from './faults.js';
import type { KonnektorDemo } from './konnektor/demo.js';
import { SimulatedReader } from './reader.js';
import { asMobileRecord } from './samples/mobile-record.js';
import { SAMPLES } from './samples/samples.js';
import { createMobileDemo } from './terminal/mobile-demo.js';
import { virtualCard } from './virtual-card.js';

const FIRST_RECORDS = ['egk-shortened', 'kvk', 'egk-private'];

/** Mobile terminals hold about as many. */
const MAX_RECORDS = 275;

type Offer = { name: string; title: Text }[];

const offer = (table: Record<string, { title: Text }>): Offer =>
  Object.entries(table).map(([name, { title }]) => ({ name, title }));

function choose<Entry>(table: Record<string, Entry>, name: string): Entry {
  const entry = Object.hasOwn(table, name) ? table[name] : undefined;
  if (entry) return entry;
  const names = Object.keys(table).join(', ');
  throw new ProblemError('request-invalid', {
    detail: { de: `Der Simulator kennt nur: ${names}.`, en: `The simulator knows only: ${names}.` },
  });
}

/** The simulator as `--demo` runs it: a reader and a mobile terminal, which are empty until `begin`. */
export class Demo {
  readonly samples = offer(SAMPLES);
  readonly faults = offer(FAULTS);
  readonly reader = new SimulatedReader();
  readonly #mobile = createMobileDemo();
  #locked = false;

  constructor(readonly konnektor?: KonnektorDemo) {}

  get drivers(): Driver[] {
    return [this.reader, this.#mobile.driver, ...(this.konnektor ? [this.konnektor.driver] : [])];
  }

  /** Once its drivers run, so that the card is seen to arrive. A Konnektor gets it instead, as two would be several. */
  begin(): void {
    for (const name of FIRST_RECORDS) this.store(this.sample(name));
    if (this.konnektor) void this.konnektor.insert(this.sample('egk')).catch(() => undefined);
    else this.insert(this.sample('egk'));
  }

  get mobile(): { records: number; locked: boolean } {
    return { records: this.#mobile.count(), locked: this.#locked };
  }

  sample(name: string): CardImage {
    return choose(SAMPLES, name).image();
  }

  insert(image: CardImage): void {
    this.reader.insert(virtualCard(image));
  }

  cause(fault: string): void {
    choose(FAULTS, fault).cause(this.reader, virtualCard(this.sample('egk')));
  }

  store(image: CardImage): void {
    if (this.#mobile.count() >= MAX_RECORDS) {
      throw new ProblemError('too-large', {
        detail: { de: 'Das simulierte Terminal ist voll.', en: 'The simulated terminal is full.' },
      });
    }
    this.#mobile.store(image.mobile ? image : asMobileRecord(image));
  }

  setLocked(locked: boolean): void {
    this.#locked = locked;
    this.#mobile.setLocked(locked);
  }
}

export async function createDemo(settings: { demoKonnektor: boolean }): Promise<Demo> {
  if (!settings.demoKonnektor) return new Demo();
  const { KonnektorDemo } = await import('./konnektor/demo.js');
  return new Demo(new KonnektorDemo());
}
