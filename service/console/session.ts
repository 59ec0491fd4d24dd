import {
  type components,
  GatewayClient,
  type GatewayError,
  type GatewayEvent,
  type Method,
  type Problem,
  type Reader,
  type Status,
} from '../../clients/typescript/index.js';
import { verdictInWords } from './card/verdict.js';
import { h, type Parts, region } from './dom.js';
import { language, t } from './language.js';
import { announce } from './messages.js';
import type { Arrival } from './sign-in.js';
import { tokenStore } from './stores.js';

type Schemas = components['schemas'];

/** Revoked, but a restart would bring it back. */
type MaybeUnsaved<Grant> = Grant & { unsaved?: boolean };

export type Pairing = MaybeUnsaved<Schemas['Pairing']>;
export type Program = MaybeUnsaved<Schemas['Program']>;
export type Port = Schemas['Port'];
export type Settings = Schemas['Settings'];
export type Simulator = Schemas['Simulator'];

const withUnsaved = <Grant>(valid: Grant[], unsaved: Grant[] = []): Grant[] => [
  ...valid,
  ...unsaved.map((grant) => ({ ...grant, unsaved: true })),
];

const isArrival = ({ type, reader }: { type: string; reader: Reader }): boolean =>
  type === 'card.inserted' || reader.state === 'waiting';

/** Drivers, tokens, settings and the simulator have no events. */
const POLL_MS = 1500;

export type Link =
  | { state: 'connecting' | 'live' }
  | { state: 'lost'; cause?: GatewayError }
  | { state: 'signed-out'; why: 'no link' | 'wrong link' | 'session ended' };

/** What the console knows of the service. It holds no card: each lives in the piece of the page that shows it. */
export class Session {
  readonly client = new GatewayClient({ url: location.origin, storage: tokenStore, language });
  link: Link = { state: 'connecting' };
  readers: Reader[] = [];
  status?: Status;
  pairings: Pairing[] = [];
  programs: Program[] = [];
  settings?: Settings;
  simulator?: Simulator;
  /** By reader: when this page first saw the card that is in it. */
  readonly firstSeen = new Map<string, number>();
  /** By reader: the problem of this page's last request for the card that is in it, and the reader as it was then. */
  readonly refusals = new Map<string, { problem: Problem; asked: Reader }>();
  /** The last card left before it was read, and none has come since. */
  pulledEarly?: { problem: Problem; at: number };
  readonly #changes = new EventTarget();
  /** Numbers the polls, so that a late answer cannot replace a newer one. */
  #asked = 0;
  #answered = 0;

  constructor(
    private readonly signal: AbortSignal,
    readonly arrival: Arrival = 'nothing',
  ) {
    if (!tokenStore.getItem()) {
      this.link = { state: 'signed-out', why: arrival === 'spent code' ? 'wrong link' : 'no link' };
      return;
    }
    this.client.subscribe({
      signal,
      onEvent: (event) => this.#take(event),
      onLost: () => this.#lose({ state: 'lost' }),
      onError: (cause) => {
        if (cause.kind !== 'not-paired') return this.#lose({ state: 'lost', cause });
        const hasJustCome = this.link.state === 'connecting' && arrival !== 'nothing';
        this.#lose({ state: 'signed-out', why: hasJustCome ? 'wrong link' : 'session ended' });
      },
    });
    const poll = setInterval(() => this.#asked === this.#answered && void this.refresh(), POLL_MS);
    signal.addEventListener('abort', () => clearInterval(poll));
  }

  get requests(): Pairing[] {
    return this.pairings.filter(({ state }) => state === 'pending');
  }

  /** The requests whose page is still there to be let in. */
  get openRequests(): Pairing[] {
    return this.requests.filter(({ pageGone }) => !pageGone);
  }

  /** The names of the applications and programs that may read cards. */
  get admitted(): string[] {
    const paired = this.pairings.filter(({ state, unsaved }) => state === 'paired' && !unsaved);
    const programs = this.programs.filter(({ unsaved }) => !unsaved);
    return [...new Set([...paired.map(({ origin }) => origin), ...programs.map(({ name }) => name)])];
  }

  /** Sends a request, and shows what has come of it, also of one that failed. */
  async change<Answer = void>(method: Method, path: string, body?: object): Promise<Answer> {
    try {
      return await this.client.call<Answer>(method, path, { body });
    } finally {
      await this.refresh();
    }
  }

  /** Loading the page anew drops all that it has in memory. */
  async signOut(): Promise<void> {
    await this.client.call('POST', '/v1/console/sign-out');
    tokenStore.removeItem();
    location.reload();
  }

  /** Calls `update` now and after every change, until `signal` aborts. */
  watch(signal: AbortSignal, update: () => void): void {
    this.#changes.addEventListener('change', update, { signal });
    update();
  }

  /** An element that always shows the parts that `choose` gives. */
  live(
    signal: AbortSignal,
    choose: () => Parts,
    container: HTMLElement = h('div', { class: 'stack' }),
  ): HTMLElement {
    const show = region(container, signal);
    this.watch(signal, () => show(choose()));
    return container;
  }

  changed(): void {
    this.#changes.dispatchEvent(new Event('change'));
  }

  /** An empty reader shows no problem, so this one has to be kept. */
  notePulled(problem: Problem): void {
    if (problem.reason === 'card-removed') this.pulledEarly = { problem, at: Date.now() };
  }

  async refresh(): Promise<void> {
    if (this.link.state !== 'live') return;
    const turn = ++this.#asked;
    // The subscription tells of a service that has gone.
    const answers = await this.#ask().catch(() => undefined);
    if (turn <= this.#answered) return;
    this.#answered = turn;
    if (!answers) return;
    const known = this.requests.map(({ id }) => id);
    Object.assign(this, answers);
    if (this.requests.some(({ id }) => !known.includes(id)))
      announce(t('Eine Anwendung bittet um Zugriff.', 'An application asks for access.'));
    this.changed();
  }

  async #ask(): Promise<Pick<Session, 'status' | 'pairings' | 'programs' | 'settings' | 'simulator'>> {
    const get = <Answer>(path: string): Promise<Answer> =>
      this.client.call('GET', path, { signal: this.signal });
    const [status, paired, made, settings] = await Promise.all([
      get<Status>('/v1/status'),
      get<{ pairings: Pairing[]; unsaved?: Pairing[] }>('/v1/pairings'),
      get<{ programs: Program[]; unsaved?: Program[] }>('/v1/programs'),
      get<Settings>('/v1/settings'),
    ]);
    return {
      status,
      pairings: withUnsaved(paired.pairings, paired.unsaved),
      programs: withUnsaved(made.programs, made.unsaved),
      settings,
      simulator: status.demo ? await get<Simulator>('/v1/simulator') : undefined,
    };
  }

  #take(event: Exclude<GatewayEvent, { type: 'heartbeat' }>): void {
    if (event.type === 'snapshot') {
      if (this.link.state === 'lost') announce(t('Wieder verbunden.', 'Connected again.'));
      this.link = { state: 'live' };
      this.readers = event.readers;
      void this.refresh();
    } else {
      const others = this.readers.filter(({ id }) => id !== event.reader.id);
      this.readers = event.type === 'reader.detached' ? others : [...others, event.reader];
    }
    this.readers.sort((a, b) => a.name.localeCompare(b.name) || a.id.localeCompare(b.id));
    this.#noteCards();
    if (event.type === 'card.failed' && event.reader.kind === 'stationary') this.notePulled(event.problem);
    else if ('reader' in event && event.reader.kind === 'stationary' && isArrival(event))
      this.pulledEarly = undefined;
    // No name is spoken: a waiting room may be listening.
    if (event.type === 'card.read') announce(verdictInWords(event.card));
    if (event.type === 'card.failed') announce(event.problem.title);
    if (event.type === 'card.removed') announce(t('Karte entfernt.', 'Card removed.'));
    this.changed();
  }

  #noteCards(): void {
    const holding = this.readers.filter(({ state }) => state !== 'empty' && state !== 'offline');
    for (const notes of [this.firstSeen, this.refusals])
      for (const id of notes.keys()) if (!holding.some((reader) => reader.id === id)) notes.delete(id);
    for (const { id } of holding) if (!this.firstSeen.has(id)) this.firstSeen.set(id, Date.now());
  }

  #lose(link: Link): void {
    if (this.link.state === 'live')
      announce(t('Keine Verbindung zum Dienst.', 'No connection to the service.'));
    this.#answered = this.#asked;
    Object.assign(this, {
      link,
      readers: [],
      status: undefined,
      pairings: [],
      programs: [],
      settings: undefined,
      simulator: undefined,
      pulledEarly: undefined,
    });
    this.firstSeen.clear();
    this.changed();
  }
}
