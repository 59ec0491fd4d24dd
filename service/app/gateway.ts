/** Wires the parts together into a running service. */
import { Gate } from '../api/access/gate.js';
import { isGuessable, ownerToken } from '../api/access/tokens.js';
import { createApi } from '../api/server.js';
import { codeLink, serviceUrl } from '../config/address.js';
import type { Config } from '../config/config.js';
import { loadStored, withStored } from '../config/stored.js';
import { Metrics } from '../api/metrics.js';
import type { Demo } from '../drivers/simulator/demo.js';
import { Printer } from '../printing/printer.js';
import type { Driver } from '../readers/driver.js';
import { HandOver } from '../readers/handover/hand-over.js';
import { Hub } from '../readers/hub.js';
import type { Timing } from '../readers/slots/timing.js';
import type { Log } from '../support/log.js';
import { VERSION } from '../support/package.js';
import { checkup } from './doctor/checkup.js';
import { configuredDrivers } from './drivers.js';
import { listen, loadTls } from './listeners.js';
import { LiveSettings } from './live-settings.js';
import { logEvent } from './logging.js';
import { lockStateFolder } from './state-lock.js';

export interface Gateway {
  url: string;
  token: string;
  hub: Hub;
  /** A new link to the console, which works once and for two minutes. */
  consoleLink(): string;
  /** Lets a running read or erasure finish and be answered, then closes terminals and sockets. */
  stop(): Promise<void>;
}

export interface GatewayOptions {
  log: Log;
  /** In addition to those of the configuration. */
  drivers?: readonly Driver[];
  readerTiming?: Partial<Timing>;
  /** In place of the configuration's simulator. No sample is put into it. */
  demo?: Demo;
}

export async function startGateway(configured: Config, options: GatewayOptions): Promise<Gateway> {
  const unlock = await lockStateFolder(configured.stateDir, options.log);
  try {
    const gateway = await start(configured, options);
    return { ...gateway, stop: () => gateway.stop().finally(unlock) };
  } catch (error) {
    unlock();
    throw error;
  }
}

async function start(
  configured: Config,
  { log, drivers = [], readerTiming, demo: givenDemo }: GatewayOptions,
): Promise<Gateway> {
  const stored = loadStored(configured);
  const config = withStored(configured, stored);
  const tls = loadTls(config.tls);
  const token = ownerToken(config);
  if (isGuessable(token))
    log.warn({}, 'EGK_GATEWAY_TOKEN is short enough to be guessed; use 16 random characters or more');
  const hub = new Hub({
    kvkRules: config.kvkRules,
    retentionSeconds: config.retentionSeconds,
    log,
    timing: readerTiming,
  });
  const gate = new Gate(token, config, () => hub.now(), log);
  const handOver = new HandOver(hub);
  const printer = new Printer(config.printer, config.form);
  const metrics = new Metrics(hub);
  const demo =
    givenDemo ??
    (config.demo ? await (await import('../drivers/simulator/demo.js')).createDemo(config) : undefined);
  const allDrivers = [...(await configuredDrivers(config)), ...(demo?.drivers ?? []), ...drivers];
  const settings = new LiveSettings(config, stored, hub, log);
  const doctor = checkup({ config, hub, gate, log });
  const api = await createApi(
    { config, hub, handOver, gate, printer, metrics, log, settings, doctor, demo },
    tls,
  );

  // The port comes before the drivers, so that a second instance never touches the first one's terminals.
  const listeners = await listen(api.app.server, config);
  const url = serviceUrl({ ...config, port: listeners.port });
  log.info({ url, version: VERSION, config: config.file, stateDir: config.stateDir }, 'listening');

  // After the event sockets have subscribed, so that clients hear of a card before the metrics and the log do.
  hub.subscribe((event) => metrics.count(event));
  hub.subscribe((event) => logEvent(log, event, config.demo));
  if (config.printer.onInsertion) printer.printOnInsertion(hub, handOver, log);
  for (const driver of allDrivers) hub.add(driver);
  if (!givenDemo) demo?.begin();

  return {
    url,
    token,
    hub,
    consoleLink: () => codeLink(url, gate.sessions.makeCode()),
    async stop() {
      listeners.stopAccepting();
      gate.close();
      await Promise.all([settings.close(), hub.finish()]);
      api.dismissClients();
      await Promise.all([hub.stop(), listeners.disconnect()]);
      log.info({}, 'stopped');
    },
  };
}
