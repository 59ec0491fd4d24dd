/** Saves what the owner sets in the console, and puts it into effect without a restart. */
import type { Adjustments } from '../api/route.js';
import type { Config } from '../config/config.js';
import { fixedIn, saveStored, type Stored, withStored } from '../config/stored.js';
import { fitsOnPage } from '../core/formats/form/choices.js';
import type { FormSettings } from '../core/model/options.js';
import type { NewTerminal, Port, SettingName, Settings, SettingsChange } from '../core/model/settings.js';
import { ProblemError } from '../core/problems/fault.js';
import { saving, sentence } from '../core/problems/system-error.js';
import type { Hub } from '../readers/hub.js';
import type { Log } from '../support/log.js';
import { Queue } from '../support/queue.js';
import { pcscDriver, serialDriver } from './drivers.js';
import { listPorts, type SystemPort } from './ports.js';

const FIXED = {
  detail: {
    de: 'Diese Einstellung ist in der Konfigurationsdatei oder beim Start des Dienstes festgelegt.',
    en: 'This setting is fixed in the configuration file, or by how the service is started.',
  },
  remedy: {
    de: 'Sie dort ändern oder entfernen, und den Dienst neu starten.',
    en: 'Change or remove it there, and restart the service.',
  },
};

const invalid = (de: string, en: string): ProblemError =>
  new ProblemError('request-invalid', {
    detail: { de, en },
    remedy: { de: 'Die Eingabe prüfen.', en: 'Check what was entered.' },
  });

/** Or every PDF would be refused from then on. */
function requireRoom(form: FormSettings): void {
  if (!fitsOnPage(form))
    throw invalid(
      'Mit diesem Versatz passt das Personalienfeld nicht auf die Seite.',
      'With these offsets the header does not fit on the page.',
    );
}

export class LiveSettings implements Adjustments {
  /** One change at a time, so that a port is closed before it is opened again. */
  readonly #queue = new Queue();
  #closed = false;

  /** `config` is the one object that the routes and the printer read. It is changed in place. */
  constructor(
    private readonly config: Config,
    private stored: Stored,
    private readonly hub: Hub,
    private readonly log: Log,
  ) {}

  async show(): Promise<Settings> {
    const { serial, ignoreReaders, form } = this.config;
    return {
      serial: await Promise.all(
        serial.map(async (terminal) => ({ id: (await serialDriver(terminal)).id, ...terminal })),
      ),
      ignoreReaders: [...ignoreReaders],
      doctors: [...form.doctors],
      offsetXMm: form.offsetXMm,
      offsetYMm: form.offsetYMm,
      fixed: fixedIn(this.config),
      page: { widthMm: form.pageWidthMm, heightMm: form.pageHeightMm, lineGaps: [...form.lineGaps] },
    };
  }

  async ports(): Promise<Port[]> {
    return (await this.#systemPorts()).map(({ path, ...port }) => port);
  }

  change(change: SettingsChange): Promise<Settings> {
    return this.#inTurn(async () => {
      const before = this.config.ignoreReaders.join('\n');
      this.#store(change);
      if (!this.config.pcsc || this.config.ignoreReaders.join('\n') === before) return;
      const driver = await pcscDriver(this.config);
      await this.hub.remove(driver.id);
      this.hub.add(driver);
    });
  }

  async addTerminal({ portId, baud = 9600, parity }: NewTerminal): Promise<Settings> {
    const port = (await this.#systemPorts()).find(({ id }) => id === portId);
    if (!port)
      throw invalid('Diesen Anschluss nennt das System nicht.', 'The system does not list this port.');
    const terminal = { path: port.path, baud, parity: parity ?? port.parity };
    return this.#inTurn(async () => {
      if (port.inUse)
        throw invalid(
          'An diesem Anschluss ist schon ein Terminal eingerichtet.',
          'A terminal is set up on this port already.',
        );
      const driver = await serialDriver(terminal);
      this.#store({ serial: [...this.config.serial, terminal] });
      this.hub.add(driver);
    });
  }

  removeTerminal(id: string): Promise<Settings> {
    return this.#inTurn(async () => {
      const index = (await this.show()).serial.findIndex((terminal) => terminal.id === id);
      if (index < 0) throw new ProblemError('reader-unknown');
      this.#store({ serial: this.config.serial.filter((_, at) => at !== index) });
      await this.hub.remove(id);
    });
  }

  /** Lets a running change end, and takes no other. */
  close(): Promise<void> {
    this.#closed = true;
    return this.#queue.drained();
  }

  #systemPorts(): Promise<SystemPort[]> {
    return listPorts(this.config.serial.map(({ path }) => path));
  }

  #inTurn(work: () => Promise<void>): Promise<Settings> {
    return this.#queue.run(async () => {
      if (this.#closed) throw new ProblemError('service-unavailable');
      await work();
      return this.show();
    });
  }

  /** Changes nothing unless all of it is allowed, valid and saved. */
  #store(change: Stored): void {
    const { config } = this;
    const names = Object.keys(change) as SettingName[];
    if (fixedIn(config).some((name) => names.includes(name))) throw new ProblemError('forbidden', FIXED);
    let next: Config;
    try {
      next = withStored(config, change);
    } catch (error) {
      // The configuration's own words for the cause are English.
      throw invalid(`Ein Wert für ${names.join(', ')} ist ungültig oder doppelt.`, sentence(error));
    }
    if (names.some((name) => name.startsWith('offset'))) requireRoom(next.form);
    const stored = { ...this.stored, ...change };
    saving(() => saveStored(config, stored));
    this.stored = stored;
    Object.assign(config, next, { form: Object.assign(config.form, next.form) });
    this.log.info({ settings: names }, 'settings changed');
  }
}
