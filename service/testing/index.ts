/** egk-gateway/testing. See docs/developers/testing.md. */
import {
  type CardImage,
  type components,
  GatewayClient,
  type Language,
  type Reader,
} from '../../clients/typescript/node.js';
import { startProcess } from './process.js';

export interface TestGatewayOptions {
  /** A free one by default. */
  port?: number;
  /** Cards go into the terminal of a simulated Konnektor, and can be checked online. */
  konnektor?: boolean;
  /** Pages of these origins may call with `token`, without pairing. */
  allowOrigins?: readonly string[];
  /** Pairings of these origins are approved at once. */
  approveOrigins?: readonly string[];
  /** Of the messages that `client` gets. */
  language?: Language;
}

/** Both need the option `konnektor`. */
export interface InsertOptions {
  /** What an online check of this card gives. 2 by default. */
  onlineResult?: 1 | 2 | 3 | 4 | 5 | 6;
  /** How long each read of this card takes. 0 by default; a real Konnektor takes 4 to 6. */
  readSeconds?: number;
}

export interface TestGateway {
  readonly url: string;
  /** The owner's token, which may do everything. */
  readonly token: string;
  /** Calls with that token. */
  readonly client: GatewayClient;
  /** The reader that `insert` uses. */
  readonly readerId: string;
  /** The mobile terminal that `storeRecord` fills. */
  readonly mobileReaderId: string;
  /** The names that `insert` and `storeRecord` take. */
  readonly samples: readonly string[];
  /** The names that `fail` takes. Each is named after the problem that it causes. */
  readonly faults: readonly string[];
  /** Puts a card in, in place of any other: `egk` by default. Resolves once the gateway has seen it. */
  insert(sample?: string | CardImage, options?: InsertOptions): Promise<Reader>;
  /** Pulls the card, and ends any fault. */
  remove(): Promise<Reader>;
  /** Causes a fault of the reader or of handling, such as a card that is upside down. */
  fail(fault: string): Promise<Reader>;
  /** Stores one more record in the mobile terminal. */
  storeRecord(sample?: string | CardImage): Promise<void>;
  /** Locks the mobile terminal, or unlocks it with `false`. */
  lockMobile(locked?: boolean): Promise<void>;
  /** Resolves once the port is free and the state folder is gone. It may be called again. */
  stop(): Promise<void>;
}

type Simulator = components['schemas']['Simulator'];

const cardChoice = (sample?: string | CardImage): object =>
  typeof sample === 'object' ? { image: sample } : { sample };

/** Starts a gateway whose only readers are simulated, and empty. It ends with this process at the latest. */
export async function startTestGateway(options: TestGatewayOptions = {}): Promise<TestGateway> {
  const { konnektor = false, language, port, allowOrigins, approveOrigins } = options;
  const service = await startProcess({ demoKonnektor: konnektor, port, allowOrigins, approveOrigins });
  const { url, token, mobileReaderId } = service;
  // Its errors are for the author of the test, whatever language the application speaks.
  const control = new GatewayClient({ url, token, language: 'en' });
  const simulate = <Answer>(action: string, body: object = {}): Promise<Answer> =>
    control.call('POST', `/v1/simulator/${action}`, { body });
  const { samples, faults } = await control.call<Simulator>('GET', '/v1/simulator').catch(async (error) => {
    await service.stop();
    throw error;
  });

  return {
    ...service,
    client: new GatewayClient({ url, token, language }),
    samples: samples.map(({ name }) => name),
    faults: faults.map(({ name }) => name),
    async insert(sample, behaviour = {}) {
      if (konnektor) return simulate('konnektor/insert', { ...cardChoice(sample), ...behaviour });
      if (behaviour.onlineResult !== undefined || behaviour.readSeconds !== undefined)
        throw new TypeError('onlineResult and readSeconds need startTestGateway({ konnektor: true }).');
      return simulate('insert', cardChoice(sample));
    },
    remove: () => simulate(konnektor ? 'konnektor/remove' : 'remove'),
    async fail(fault) {
      if (konnektor) throw new TypeError('fail() needs a gateway without the option konnektor.');
      return simulate('fault', { fault });
    },
    // A mobile terminal reports no change by itself. The reset spares the test the wait for the gateway's next look.
    async storeRecord(sample) {
      const { mobile } = await simulate<Simulator>('mobile/store', cardChoice(sample));
      if (mobile.records === 1) await control.reset(mobileReaderId);
    },
    async lockMobile(locked = true) {
      await simulate('mobile/lock', { locked });
      await control.reset(mobileReaderId);
    },
  };
}
