/** A route is data: the server registers it, the guard enforces it, and the API description is generated from it. */
import type { Socket } from 'node:net';
import type { Readable } from 'node:stream';
import * as Type from 'typebox';
import type { Caller } from './access/caller.js';
import type { Gate } from './access/gate.js';
import type { Config } from '../config/config.js';
import type { Metrics } from './metrics.js';
import type { Language } from '../core/model/options.js';
import type { Finding } from '../core/model/finding.js';
import type { NewTerminal, Port, Settings, SettingsChange } from '../core/model/settings.js';
import type { Printer } from '../printing/printer.js';
import type { HandOver } from '../readers/handover/hand-over.js';
import type { Hub } from '../readers/hub.js';
import type { Demo } from '../drivers/simulator/demo.js';
import type { Log } from '../support/log.js';

/** The settings that can be changed while the service runs. Each change gives those that are then in effect. */
export interface Adjustments {
  show(): Promise<Settings>;
  change(change: SettingsChange): Promise<Settings>;
  ports(): Promise<Port[]>;
  addTerminal(terminal: NewTerminal): Promise<Settings>;
  removeTerminal(id: string): Promise<Settings>;
}

export interface Checkup {
  findings(language: Language, signal: AbortSignal): Promise<Finding[]>;
  supportZip(signal: AbortSignal): Promise<Uint8Array>;
}

export interface Services {
  config: Config;
  hub: Hub;
  handOver: HandOver;
  gate: Gate;
  printer: Printer;
  metrics: Metrics;
  log: Log;
  settings: Adjustments;
  doctor: Checkup;
  demo?: Demo;
}

export type Access =
  /** No token, and any origin. */
  | 'public'
  /** No token. Host and Origin are still checked. */
  | 'open'
  /** The owner's token, a paired one or a program's. */
  | 'token'
  /** The same, but an upgrade may bring it in its first message. */
  | 'socket'
  /** The owner's token, or another that was granted erasing. */
  | 'erase'
  /** The owner's token, or a session of the console. */
  | 'owner';

export const needsNoToken = (access: Access): boolean => access === 'open' || access === 'public';

export interface Answer {
  status?: number;
  body?: string | Uint8Array | Readable;
  contentType?: string;
  headers?: Record<string, string>;
}

export interface Call<Query, Body> {
  services: Services;
  /** The `{id}` of the path. */
  id: string;
  query: Query;
  body: Body;
  bytes: Uint8Array;
  language: Language;
  origin?: string;
  caller?: Caller;
  socket: Pick<Socket, 'localAddress' | 'localPort'>;
  /** Runs work that may wait. Its signal aborts when the client leaves, loses its pairing, or the service stops. */
  wait<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T>;
}

/** Schemas by media type. */
export type Content = Record<string, Type.TSchema>;

export interface Route<Query extends Type.TObject = Type.TObject, Body extends Type.TObject = Type.TObject> {
  method: 'GET' | 'POST' | 'DELETE';
  /** As in OpenAPI, with at most one parameter, `{id}`. */
  path: string;
  operationId: string;
  summary: string;
  description?: string;
  access: Access;
  query?: Query;
  /** A JSON body. It may be left out where all its fields are optional. */
  body?: Body;
  /** A body that the handler takes as bytes. */
  takes?: Content;
  answer: { status?: number; description: string; content?: Content; cardHeaders?: true };
  handle(call: Call<Type.Static<Query>, Type.Static<Body>>): Answer | Promise<Answer>;
}

export function route<Query extends Type.TObject, Body extends Type.TObject>(
  definition: Route<Query, Body>,
): Route {
  return definition as unknown as Route;
}

/** A misspelt field is refused: ignoring `reader_id` could hand over another reader's card. */
export function strictBody<Properties extends Type.TProperties>(
  properties: Properties,
): Type.TObject<Properties> {
  return Type.Object(properties, { additionalProperties: false });
}

export const asJson = (schema: Type.TSchema): Content => ({ 'application/json': schema });

export function json(value: unknown, status = 200): Answer {
  return { status, body: JSON.stringify(value), contentType: 'application/json; charset=utf-8' };
}

export const NO_CONTENT: Answer = { status: 204 };
