/** Our requests before two independent judges: xmllint with gematik's schemas, and a server built from its WSDL. */
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import soap from 'soap';
import { describe, expect, onTestFinished, test } from 'vitest';
import { gzipStreams } from '../../service/core/cards/egk/container.js';
import { checkKvk } from '../../service/core/cards/kvk/check.js';
import { NO_CARD_HANDLE } from '../../service/drivers/konnektor/requests.js';
import { SLOTS } from '../../service/drivers/simulator/konnektor/konnektor.js';
import * as documents from '../../service/drivers/simulator/konnektor/documents.js';
import { CARDS, konnektorForTest, nameOf, practice } from '../konnektor/practice.js';
import { SHARED, withoutShared } from '../support/shared.js';
import { run } from './formats/tools.js';

const SCHEMAS = path.join(SHARED, 'schemas/connector/conn');

const SCHEMA_OF = {
  directory: 'ServiceDirectory',
  GetCards: 'EventService',
  GetCardTerminals: 'EventService',
  GetPinStatus: 'CardService',
  ReadVSD: 'vsds/VSDService',
  ReadKVK: 'vsds/KvkService',
  probe: 'vsds/VSDService',
};

const bodyOf = (xml) => /<soap:Body>(.*)<\/soap:Body>/s.exec(xml)?.[1] ?? xml;

const validate = (schema, xml) =>
  run('xmllint', ['--nonet', '--noout', '--schema', path.join(SCHEMAS, `${schema}.xsd`), '-'], xml);

/** gematik's CardService.wsdl is not among the shared files, so this one is ours, around gematik's schema. */
const CARD_SERVICE = `<definitions xmlns="http://schemas.xmlsoap.org/wsdl/" xmlns:xs="http://www.w3.org/2001/XMLSchema"
    xmlns:soap="http://schemas.xmlsoap.org/wsdl/soap/" xmlns:CARD="http://ws.gematik.de/conn/CardService/v8.1"
    xmlns:w="urn:test" targetNamespace="urn:test">
  <types><xs:schema><xs:import schemaLocation="CardService.xsd" namespace="http://ws.gematik.de/conn/CardService/v8.1"/></xs:schema></types>
  <message name="In"><part name="parameter" element="CARD:GetPinStatus"/></message>
  <message name="Out"><part name="parameter" element="CARD:GetPinStatusResponse"/></message>
  <portType name="Type"><operation name="GetPinStatus"><input message="w:In"/><output message="w:Out"/></operation></portType>
  <binding name="Binding" type="w:Type"><soap:binding style="document" transport="http://schemas.xmlsoap.org/soap/http"/>
    <operation name="GetPinStatus"><soap:operation soapAction="http://ws.gematik.de/conn/CardService/v8.1#GetPinStatus"/>
      <input><soap:body use="literal"/></input><output><soap:body use="literal"/></output></operation></binding>
  <service name="CardService"><port name="CardServicePort" binding="w:Binding"><soap:address location="http://127.0.0.1/"/></port></service>
</definitions>`;

async function readAllWays({ read, look }, insert) {
  await insert('Adler');
  const cards = [await read(), await read({ onlineCheck: true })];
  await insert('Conrad');
  await look();
  expect([...cards, await read()].map(nameOf)).toEqual(['Adler', 'Adler', 'Conrad']);
}

describe.skipIf(withoutShared)("gematik's", () => {
  test("schemas accept every request that the driver sends, and the simulator's answers", async () => {
    const konnektor = await konnektorForTest();
    const seen = new Map();
    konnektor.simulator.put({ type: 'SMC-B', pin: 'VERIFIED', expiresOn: '2099-01-31' }, 'T1', SLOTS.smcb);
    // The probe is answered with a fault, which has a schema of its own.
    konnektor.after = ({ operation, xml, reply }) =>
      void [xml, operation !== 'probe' && reply.text]
        .filter(Boolean)
        .forEach((document) => seen.set(bodyOf(document), operation));
    const desk = await practice({ konnektor });
    await readAllWays(desk, desk.insert);
    expect(new Set(seen.values())).toEqual(new Set(Object.keys(SCHEMA_OF)));
    for (const [document, operation] of seen) validate(SCHEMA_OF[operation], document);
    validate('../tel/error/TelematikError', /<Error .*<\/Error>/.exec(documents.fault(4008))[0]);

    const [request] = [...seen].find(([document]) => document.includes('EhcHandle'));
    expect(() => validate(SCHEMA_OF.ReadVSD, request.replaceAll('HpcHandle', 'SmcHandle'))).toThrow(
      'SmcHandle',
    );
  });

  test('WSDL makes a server that understands each request, and whose answers give the card', async () => {
    const context = { MandantId: 'Müller & <Söhne>', ClientSystemId: `"Web"'`, WorkplaceId: 'Empfang 1' };
    const base64 = (bytes) => Buffer.from(bytes).toString('base64');
    const { pd, vd } = gzipStreams(CARDS.Adler.files);
    const Status = { Result: 'OK' };
    const entry = (CardType, SlotId) => ({
      CardHandle: `${CardType}&1`,
      CardType,
      CtId: 'T1',
      SlotId,
      InsertTime: '2026-10-05T07:41:09Z',
    });
    let patient = [];
    const results = {
      GetCardTerminals: () => ({
        Status,
        CardTerminals: {
          CardTerminal: [
            { CtId: 'T1', WorkplaceIds: { WorkplaceId: [context.WorkplaceId] }, Name: 'T', Connected: true },
          ],
        },
      }),
      GetCards: () => ({ Status, Cards: { Card: [entry('SMC-B', 3), ...patient] } }),
      GetPinStatus: () => ({ Status, PinStatus: 'VERIFIED' }),
      ReadVSD: () => ({
        PersoenlicheVersichertendaten: base64(pd),
        AllgemeineVersicherungsdaten: base64(vd),
        VSD_Status: { Status: '0', Timestamp: '2026-10-05T07:41:09Z', Version: '5.2.0' },
      }),
      ReadKVK: () => ({ KVK: base64(checkKvk(CARDS.Conrad, 'gematik').template) }),
    };

    const server = http.createServer((_, response) =>
      response.end(documents.directory().replaceAll('konnektor.invalid', host)),
    );
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => void (server.closeAllConnections(), server.close()));
    const host = `127.0.0.1:${server.address().port}`;
    const understood = new Map();
    for (const [service, file] of [
      ['EventService', 'EventService'],
      ['CardService', 'CardService'],
      ['VSDService', 'vsds/VSDService'],
      ['KVKService', 'vsds/KvkService'],
    ]) {
      const uri = path.join(SCHEMAS, `${file}.wsdl`);
      const xml = service === 'CardService' ? CARD_SERVICE : readFileSync(uri, 'utf8');
      const method =
        (operation) =>
        (args, _, __, { headers }) => {
          const [, action] = new RegExp(`name="${operation}">\\s*<soap:operation soapAction=("[^"]*")`).exec(
            xml,
          );
          understood.set(JSON.stringify([operation, args]), [operation, args, headers.soapaction === action]);
          return results[operation]();
        };
      const methods = Object.fromEntries(
        Object.keys(results).map((operation) => [operation, method(operation)]),
      );
      const services = { [service]: { [/<port name="(\w+)"/.exec(xml)[1]]: methods } };
      await new Promise((resolve, reject) =>
        soap.listen(server, {
          path: `/ws/${service}`,
          services,
          xml,
          uri,
          callback: (error) => (error ? reject(error) : resolve()),
        }),
      );
    }

    const [mandantId, clientSystemId, workplaceId] = Object.values(context);
    const settings = { url: `http://${host}`, allowPlainHttp: true, mandantId, clientSystemId, workplaceId };
    const desk = await practice({ konnektor: { settings } });
    await readAllWays(desk, (name) => ((patient = [entry(CARDS[name].type.toUpperCase(), 1)]), desk.look()));
    const readVsd = (online) => ({
      EhcHandle: 'EGK&1',
      HpcHandle: 'SMC-B&1',
      PerformOnlineCheck: online,
      ReadOnlineReceipt: online,
    });
    // The probe and GetPinStatus run side by side, so the order is open.
    expect(new Set(understood.values())).toEqual(
      new Set(
        [
          ['GetCards', {}],
          ['GetCardTerminals', {}],
          ['GetPinStatus', { CardHandle: 'SMC-B&1', PinTyp: 'PIN.SMC' }],
          ['ReadVSD', { ...readVsd(false), EhcHandle: NO_CARD_HANDLE, HpcHandle: NO_CARD_HANDLE }],
          ['ReadVSD', readVsd(false)],
          ['ReadVSD', readVsd(true)],
          ['ReadKVK', { KVKHandle: 'KVK&1' }],
        ].map(([operation, args]) => [operation, { ...args, Context: context }, true]),
      ),
    );
  });
});
