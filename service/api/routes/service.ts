import * as Type from 'typebox';
import { METRICS_TYPE } from '../metrics.js';
import { About, FEATURES } from '../../core/model/about.js';
import { Finding } from '../../core/model/finding.js';
import { Health, Status, TraceEntry } from '../../core/model/reader.js';
import { driversIn } from '../../readers/handover/scope.js';
import { VERSION } from '../../support/package.js';
import { scopeOf } from '../choice-fields.js';
import { packagedFile } from '../packaged-file.js';
import { presentDriver } from '../present.js';
import { asJson, json, type Route, route } from '../route.js';

const readDescription = packagedFile('openapi/openapi.json');

export const SERVICE_ROUTES: readonly Route[] = [
  route({
    method: 'GET',
    path: '/health',
    operationId: 'health',
    summary: 'Whether the service and its drivers work',
    access: 'open',
    answer: { description: 'Always, while the process serves', content: asJson(Health) },
    handle({ services }) {
      const down = services.hub.drivers.some(({ state }) => state === 'down') || services.log.isFailing?.();
      return json({ status: down ? 'warn' : 'pass', version: VERSION } satisfies Health);
    },
  }),
  route({
    method: 'GET',
    path: '/v1/about',
    operationId: 'about',
    summary: 'The version and what it can do, for a page that is not paired yet',
    access: 'public',
    answer: { description: 'The same for every origin', content: asJson(About) },
    handle: () => json({ version: VERSION, features: Object.keys(FEATURES) } satisfies About),
  }),
  route({
    method: 'GET',
    path: '/v1/status',
    operationId: 'status',
    summary: 'Each driver with its state and last fault',
    access: 'token',
    answer: { description: 'The status', content: asJson(Status) },
    handle: ({ services: { hub, config, metrics }, caller, language }) =>
      json({
        version: VERSION,
        instanceId: hub.instanceId,
        uptimeSeconds: Math.floor(process.uptime()),
        demo: config.demo,
        printer: config.printer.path !== undefined,
        hasRead: metrics.hasRead,
        drivers: driversIn(hub, scopeOf(caller)).map((driver) => presentDriver(driver, language)),
      } satisfies Status),
  }),
  route({
    method: 'GET',
    path: '/v1/trace',
    operationId: 'trace',
    summary: 'The last commands sent to cards: headers, lengths and status words',
    access: 'owner',
    answer: {
      description: 'Oldest first',
      content: asJson(Type.Object({ commands: Type.Array(TraceEntry) })),
    },
    handle: ({ services }) => json({ commands: services.hub.trace.entries }),
  }),
  route({
    method: 'GET',
    path: '/v1/doctor',
    operationId: 'doctor',
    summary: 'Check files, drivers and readers, with a remedy for each fault',
    description: 'Waits up to 20 seconds for drivers that are starting and for running reads.',
    access: 'owner',
    answer: { description: 'The findings', content: asJson(Type.Object({ findings: Type.Array(Finding) })) },
    handle: async ({ services, language, wait }) =>
      json({ findings: await wait((signal) => services.doctor.findings(language, signal)) }),
  }),
  route({
    method: 'GET',
    path: '/v1/support-zip',
    operationId: 'supportZip',
    summary: 'Versions, settings, findings and the trace, without patient data or secrets',
    access: 'owner',
    answer: { description: 'A zip file', content: { 'application/zip': Type.Unknown() } },
    handle: async ({ services, wait }) => ({
      body: await wait((signal) => services.doctor.supportZip(signal)),
      contentType: 'application/zip',
    }),
  }),
  route({
    method: 'GET',
    path: '/metrics',
    operationId: 'metrics',
    summary: 'Metrics for Prometheus',
    access: 'owner',
    answer: { description: 'In the text format', content: { 'text/plain': Type.String() } },
    handle: ({ services }) => ({ body: services.metrics.render(), contentType: METRICS_TYPE }),
  }),
  route({
    method: 'GET',
    path: '/openapi.json',
    operationId: 'openapi',
    summary: 'This description',
    access: 'open',
    answer: { description: 'OpenAPI 3.0', content: asJson(Type.Unknown()) },
    handle: async () => ({
      body: await readDescription(),
      contentType: 'application/json; charset=utf-8',
    }),
  }),
];
