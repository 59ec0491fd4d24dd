import type { CardImage } from '../../../core/model/image.js';
import { readerId } from '../../../readers/driver.js';
import { Queue } from '../../../support/queue.js';
import { KonnektorDriver } from '../../konnektor/driver.js';
import { type Inserted, SIMULATED_CONTEXT, SimulatedKonnektor } from './konnektor.js';

/** The real driver on a simulated Konnektor. Each change resolves once its reader shows it. */
export class KonnektorDemo {
  readonly readerId = readerId('simulator', 'konnektor', 'T1');
  readonly #konnektor = new SimulatedKonnektor();
  readonly #changes = new Queue();
  readonly driver = new KonnektorDriver(
    { ...SIMULATED_CONTEXT, yieldSeconds: 0 },
    { wire: this.#konnektor, simulated: true },
  );

  /** In place of any other card. */
  insert(image: CardImage, behaviour: Pick<Inserted, 'onlineResult' | 'readMs'> = {}): Promise<void> {
    void this.remove().catch(() => undefined);
    return this.#change(() => this.#konnektor.put({ type: image.type.toUpperCase(), image, ...behaviour }));
  }

  remove(): Promise<void> {
    return this.#change(() => this.#konnektor.remove());
  }

  #change(act: () => void): Promise<void> {
    return this.#changes.run(async () => {
      act();
      await this.driver.look();
    });
  }
}
