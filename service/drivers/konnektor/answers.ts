/** A Konnektor's answers as plain data. Elements go by name alone, since makers differ in prefixes and namespaces. */
import { fullDate } from '../../core/cards/dates.js';
import { imageOfResponse } from '../../core/cards/input/connector-response.js';
import type { Refusal } from '../../core/cards/refusals.js';
import { onlyOne, parseXml, type XmlElement } from '../../core/cards/xml.js';
import type { CardImage } from '../../core/model/image.js';
import { type Fault, faultOf, hasReason, ProblemError } from '../../core/problems/fault.js';
import { type CallKind, faultOfTrace, type TraceCode } from './fault-codes.js';
import { FORBIDDEN, nonsense, readBarred, unexpectedStatus, WRONG_LOGIN } from './faults.js';
import { type Service, SERVICES } from './requests.js';
import type { Endpoint, Reply } from './wire.js';

export interface Directory {
  /** Maker, product and firmware, for a person to recognise. */
  product: string;
  endpoints: Partial<Record<Service, Endpoint>>;
}

export interface Terminal {
  id: string;
  name: string;
  connected: boolean;
  /** Those at which it stands. Any other may use only the practice's cards in it. */
  workplaces: string[];
}

/** The holder's name and number are left behind: they are unchecked patient data. */
export interface ListedCard {
  handle: string;
  type: string;
  terminalId: string;
  slot: number;
  insertTime?: string;
  iccsn?: string;
  /** The last day of its certificate. */
  expiresOn?: string;
  /** Equal for two entries of one insertion. A handle alone is not, since a Konnektor that restarts may reuse it. */
  key: string;
}

export const keysOf = (cards: readonly ListedCard[]): string =>
  cards
    .map(({ key }) => key)
    .sort()
    .join();

const MAX_NAME = 100;
const MAX_HANDLE = 128;
/** As in TelematikError.xsd. */
const MAX_ERROR_TEXT = 250;

const refuse: Refusal = (de, en) => ProblemError.from(nonsense(de, en));

const all = (parent: XmlElement | undefined, name: string): XmlElement[] =>
  parent?.children.filter((element) => element.name === name) ?? [];

const at = (parent: XmlElement | undefined, ...path: string[]): XmlElement | undefined =>
  path.reduce((element, name) => onlyOne(all(element, name), refuse), parent);

const textAt = (parent: XmlElement | undefined, ...path: string[]): string | undefined =>
  at(parent, ...path)?.text.trim() || undefined;

function required<T>(found: T | undefined, name: string): T {
  if (found === undefined) throw refuse(`${name} fehlt oder ist ungültig.`, `${name} is missing or invalid.`);
  return found;
}

function identifier(parent: XmlElement, name: string): string {
  const text = textAt(parent, name);
  return required(text && text.length <= MAX_HANDLE && !/\p{Cc}/u.test(text) ? text : undefined, name);
}

const forPeople = (text: string, length = MAX_NAME): string =>
  [...text.replace(/[\p{C}\s]+/gu, ' ').trim()].slice(0, length).join('');

/** For an answer that is not the Konnektor's own. Without an operation, it was the directory that was asked for. */
function wrongStatus(status: number, operation = ''): ProblemError {
  if (operation.startsWith('Read') && [403, 404, 405].includes(status))
    return ProblemError.from(readBarred(operation, status));
  if (status === 401) return ProblemError.from(WRONG_LOGIN);
  if (status === 403) return ProblemError.from(FORBIDDEN);
  return status >= 300 && status < 400
    ? refuse('Einer Umleitung wird nicht gefolgt.', 'A redirect is not followed.')
    : ProblemError.from(unexpectedStatus(status));
}

function traceOf(fault: XmlElement): TraceCode[] {
  return all(at(fault, 'detail', 'Error'), 'Trace').flatMap((trace) => {
    const code = textAt(trace, 'Code') ?? '';
    const text = forPeople(all(trace, 'ErrorText')[0]?.text ?? '', MAX_ERROR_TEXT);
    return /^\d{1,9}$/.test(code) ? { code: Number(code), text } : [];
  });
}

/** The response to an operation. Throws the fault that came in its place, under whichever HTTP status. */
function responseTo(operation: string, { status, text }: Reply, kind: CallKind = 'list'): XmlElement {
  const root = parseXml(text, status === 200 ? refuse : () => wrongStatus(status, operation), '');
  const [content, second] = root.name === 'Envelope' ? (at(root, 'Body')?.children ?? []) : [root];
  if (content?.name === 'Fault' && status !== 401) {
    const trace = traceOf(content);
    // A proxy may word its refusal as a SOAP fault, but it has none of gematik's codes.
    if (trace.length > 0 || status !== 403) throw ProblemError.from(faultOfTrace(trace, kind));
  }
  if (status !== 200) throw wrongStatus(status, operation);
  const name = `${operation}Response`;
  return required(content?.name === name && !second ? content : undefined, name);
}

/** Why this reply does not come from the service that was called. Its response does, and so does its fault. */
export function notFromService(operation: string, reply: Reply): Fault | undefined {
  try {
    responseTo(operation, reply);
    return undefined;
  } catch (error) {
    const fault = faultOf(error);
    // Only a SOAP fault gives a code, or comes without a detail of ours.
    return fault.code !== undefined || !fault.detail ? undefined : fault;
  }
}

function endpointOf(services: readonly XmlElement[], name: Service, tls: boolean): Endpoint | undefined {
  const location = services
    .filter(({ attributes }) => attributes.get('Name')?.toLowerCase() === name.toLowerCase())
    .flatMap((service) => all(at(service, 'Versions'), 'Version'))
    .filter(({ attributes }) =>
      `${attributes.get('Version')?.trim()}.`.startsWith(`${SERVICES[name].version}.`),
    )
    .map((version) => at(version, tls ? 'EndpointTLS' : 'Endpoint')?.attributes.get('Location') ?? '')
    .find((url) => /^\s*https?:/i.test(url) && URL.canParse(url));
  if (!location) return undefined;
  const { port, pathname, search } = new URL(location);
  // A Konnektor behind a forwarded port names the usual one, so that gives way to the setting's.
  return { ...(Number(port) > 0 && { port: Number(port) }), path: pathname + search };
}

/** gemILF_PS 4.1.2. The hosts that it names are dropped. */
export function parseDirectory({ status, text }: Reply, tls: boolean): Directory {
  if (status !== 200) throw wrongStatus(status);
  const root = parseXml(text, refuse, '');
  const services = all(required(at(root, 'ServiceInformation'), 'ServiceInformation'), 'Service');
  const about = at(root, 'ProductInformation');
  const product = [
    textAt(about, 'ProductMiscellaneous', 'ProductVendorName'),
    textAt(about, 'ProductMiscellaneous', 'ProductName'),
    textAt(about, 'ProductIdentification', 'ProductVersion', 'Local', 'FWVersion'),
  ];
  return {
    product: product.flatMap((part) => (part ? forPeople(part) : [])).join(', '),
    endpoints: Object.fromEntries(
      (Object.keys(SERVICES) as Service[]).map((name) => [name, endpointOf(services, name, tls)]),
    ),
  };
}

export function parseTerminals(reply: Reply): Terminal[] {
  const list = required(at(responseTo('GetCardTerminals', reply), 'CardTerminals'), 'CardTerminals');
  return all(list, 'CardTerminal').map((terminal) => {
    const id = identifier(terminal, 'CtId');
    return {
      id,
      name: forPeople(textAt(terminal, 'Name') ?? id),
      connected: !/^(false|0)$/.test(textAt(terminal, 'Connected') ?? ''),
      workplaces: all(at(terminal, 'WorkplaceIds'), 'WorkplaceId').map(({ text }) => text.trim()),
    };
  });
}

/** An entry that cannot be understood fails the whole list, since leaving it out would say that its card has left. */
export function parseCards(reply: Reply): ListedCard[] {
  return all(required(at(responseTo('GetCards', reply), 'Cards'), 'Cards'), 'Card').map((entry) => {
    const card = {
      handle: identifier(entry, 'CardHandle'),
      type: identifier(entry, 'CardType'),
      terminalId: identifier(entry, 'CtId'),
      slot: Number(textAt(entry, 'SlotId')) || 0,
      insertTime: textAt(entry, 'InsertTime'),
      iccsn: /^(?!0+$)\d{20}$/.exec(textAt(entry, 'Iccsn') ?? '')?.[0],
    };
    // The date may end in a time zone. It is no part of the key, since a Konnektor may learn it after listing the card.
    const expiry = textAt(entry, 'CertificateExpirationDate') ?? '';
    const expiresOn = fullDate(expiry.slice(0, 10).replaceAll('-', ''));
    return { ...card, expiresOn, key: JSON.stringify(card) };
  });
}

export function parsePinStatus(reply: Reply): string | undefined {
  return textAt(responseTo('GetPinStatus', reply), 'PinStatus');
}

export function parseImage(operation: string, reply: Reply, online = false): CardImage {
  const response = responseTo(operation, reply, online ? 'online-check' : 'read');
  // Without the status, the data of a card whose update broke off would pass for good.
  if (operation === 'ReadVSD') required(at(response, 'VSD_Status'), 'VSD_Status');
  try {
    const image = imageOfResponse(reply.text);
    return image.type === 'egk' ? { ...image, viaKonnektor: true } : image;
  } catch (error) {
    const detail = hasReason(error, 'request-invalid') && error.fault.detail;
    throw detail ? refuse(detail.de, detail.en) : error;
  }
}
