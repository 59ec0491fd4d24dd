/** The SOAP calls that the gateway makes (gemILF_PS 4.2 and 4.3). None ejects, reserves or subscribes. */
import type { KonnektorContext } from '../../core/model/konnektor.js';

const CONN = 'http://ws.gematik.de/conn';

/** By their names in the directory. ReadVSD's action names another version than its namespace does. */
export const SERVICES = {
  EventService: { version: '7.2', namespace: 'EventService/v7.2' },
  CardService: { version: '8.1', namespace: 'CardService/v8.1' },
  VSDService: { version: '5.2', namespace: 'vsds/VSDService/v5.2' },
  KVKService: { version: '4.0', namespace: 'vsds/KvkService/v4.0' },
} as const;

export type Service = keyof typeof SERVICES;

/** No card has this handle, so a ReadVSD with it shows whether the call gets through, and touches nothing. */
export const NO_CARD_HANDLE = 'egk-gateway-connection-test';

export interface SoapCall {
  service: Service;
  operation: string;
  action: string;
  xml: string;
}

/** An element with a text. */
export function leaf(name: string, value: string | number | boolean): string {
  return `<${name}>${String(value).replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`)}</${name}>`;
}

export function envelope(body: string): string {
  return (
    '<?xml version="1.0" encoding="UTF-8"?>' +
    `<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"><soap:Body>${body}</soap:Body></soap:Envelope>`
  );
}

function contextOf({ mandantId, clientSystemId, workplaceId }: KonnektorContext): string {
  const ids =
    leaf('conn:MandantId', mandantId) +
    leaf('conn:ClientSystemId', clientSystemId) +
    leaf('conn:WorkplaceId', workplaceId);
  return `<ctx:Context>${ids}</ctx:Context>`;
}

function call(service: Service, operation: string, children: readonly string[], action?: string): SoapCall {
  const { namespace } = SERVICES[service];
  const prefixes = [
    `xmlns:op="${CONN}/${namespace}"`,
    `xmlns:ctx="${CONN}/ConnectorContext/v2.0"`,
    `xmlns:conn="${CONN}/ConnectorCommon/v5.0"`,
    `xmlns:card="${CONN}/CardServiceCommon/v2.0"`,
  ];
  return {
    service,
    operation,
    action: `${CONN}/${action ?? `${namespace}#${operation}`}`,
    xml: envelope(`<op:${operation} ${prefixes.join(' ')}>${children.join('')}</op:${operation}>`),
  };
}

export const getCardTerminals = (context: KonnektorContext): SoapCall =>
  call('EventService', 'GetCardTerminals', [contextOf(context)]);

export const getCards = (context: KonnektorContext): SoapCall =>
  call('EventService', 'GetCards', [contextOf(context)]);

export const getPinStatus = (context: KonnektorContext, smcb: string): SoapCall =>
  call('CardService', 'GetPinStatus', [
    contextOf(context),
    leaf('conn:CardHandle', smcb),
    leaf('card:PinTyp', 'PIN.SMC'),
  ]);

export const readVsd = (context: KonnektorContext, egk: string, smcb: string, online: boolean): SoapCall =>
  call(
    'VSDService',
    'ReadVSD',
    [
      leaf('op:EhcHandle', egk),
      leaf('op:HpcHandle', smcb),
      leaf('op:PerformOnlineCheck', online),
      leaf('op:ReadOnlineReceipt', online),
      contextOf(context),
    ],
    'vsds/VSDService/v6.0#ReadVSD',
  );

export const readKvk = (context: KonnektorContext, kvk: string): SoapCall =>
  call(
    'KVKService',
    'ReadKVK',
    [leaf('op:KVKHandle', kvk), contextOf(context)],
    'vsds/KvkService/v4.0#ReadVDT',
  );
