/** What the simulated Konnektor writes, valid against gematik's schemas. */
import { gzipStreams } from '../../../core/cards/egk/container.js';
import { parseStatus } from '../../../core/cards/egk/status.js';
import type { EgkImage } from '../../../core/model/image.js';
import { fromHex } from '../../../support/bytes.js';
import { envelope, leaf, SERVICES } from '../../konnektor/requests.js';

export interface CardEntry {
  handle: string;
  type: string;
  slot: number;
  insertTime: string;
  iccsn?: string;
  holder?: string;
  expiresOn?: string;
}

export interface TerminalEntry {
  id: string;
  name: string;
  connected: boolean;
  workplaces: readonly string[];
}

const GEMATIK = 'http://ws.gematik.de';

const PREFIXES = Object.entries({
  pi: 'int/version/ProductInformation/v1.1',
  si: 'conn/ServiceInformation/v2.0',
  conn: 'conn/ConnectorCommon/v5.0',
  cmn: 'conn/CardServiceCommon/v2.0',
  card: 'conn/CardService/v8.1',
  ct: 'conn/CardTerminalInfo/v8.0',
}).map(([prefix, path]) => `xmlns:${prefix}="${GEMATIK}/${path}"`);

const node = (name: string, ...children: string[]): string => `<${name}>${children.join('')}</${name}>`;

const root = (name: string, namespace: string, ...children: string[]): string =>
  `<${name} xmlns="${GEMATIK}/${namespace}" ${PREFIXES.join(' ')}>${children.join('')}</${name}>`;

const response = (service: keyof typeof SERVICES, operation: string, ...children: string[]): string =>
  envelope(root(`${operation}Response`, `conn/${SERVICES[service].namespace}`, ...children));

const OK = node('conn:Status', leaf('conn:Result', 'OK'));

/** In lines, as some makers send it. */
const base64 = (name: string, bytes: Uint8Array | undefined): string =>
  bytes ? leaf(name, Buffer.from(bytes).toString('base64').replace(/.{76}/g, '$&\n')) : '';

const product = (type: string, name: string): string =>
  node(
    'pi:ProductInformation',
    leaf('pi:InformationDate', new Date().toISOString()),
    node('pi:ProductTypeInformation', leaf('pi:ProductType', type), leaf('pi:ProductTypeVersion', '1.0.0')),
    node(
      'pi:ProductIdentification',
      leaf('pi:ProductVendorID', 'SIM'),
      leaf('pi:ProductCode', 'SIM'),
      node(
        'pi:ProductVersion',
        node('pi:Local', leaf('pi:HWVersion', '1.0.0'), leaf('pi:FWVersion', '1.0.0')),
      ),
    ),
    node(
      'pi:ProductMiscellaneous',
      leaf('pi:ProductVendorName', 'egk-gateway'),
      leaf('pi:ProductName', name),
    ),
  );

/** Like a real one, it names a host by which no client knows it. */
export function directory(without: readonly string[] = []): string {
  const offered = Object.entries(SERVICES).filter(([name]) => !without.includes(name));
  const services = offered.map(([name, { version }]) => {
    const place = `konnektor.invalid/ws/${name}`;
    const endpoints = `<si:Endpoint Location="http://${place}"/><si:EndpointTLS Location="https://${place}"/>`;
    const versions = `<si:Version Version="${version}.0"><si:Abstract/>${endpoints}</si:Version>`;
    return `<si:Service Name="${name}"><si:Abstract/>${node('si:Versions', versions)}</si:Service>`;
  });
  return root(
    'ConnectorServices',
    'conn/ServiceDirectory/v3.1',
    product('Konnektor', 'Simulated Konnektor'),
    leaf('TLSMandatory', false),
    leaf('ClientAutMandatory', false),
    node('si:ServiceInformation', ...services),
  );
}

export function terminals(entries: readonly TerminalEntry[]): string {
  const list = entries.map(({ id, name, connected, workplaces }) =>
    node(
      'ct:CardTerminal',
      product('eHealth-Kartenterminal', 'Simulated terminal'),
      leaf('cmn:CtId', id),
      node('conn:WorkplaceIds', ...workplaces.map((workplace) => leaf('conn:WorkplaceId', workplace))),
      leaf('ct:Name', name),
      leaf('ct:MacAddress', '02-00-00-00-00-00'),
      leaf('ct:Slots', 4),
      leaf('ct:IS_PHYSICAL', true),
      leaf('ct:Connected', connected),
    ),
  );
  return response('EventService', 'GetCardTerminals', OK, node('ct:CardTerminals', ...list));
}

export function cards(entries: readonly (CardEntry & { terminalId: string })[]): string {
  const list = entries.map(({ handle, type, iccsn, terminalId, slot, insertTime, holder, expiresOn }) =>
    node(
      'card:Card',
      leaf('conn:CardHandle', handle),
      leaf('cmn:CardType', type),
      iccsn ? leaf('cmn:Iccsn', iccsn) : '',
      leaf('cmn:CtId', terminalId),
      leaf('cmn:SlotId', slot),
      leaf('card:InsertTime', insertTime),
      holder ? leaf('card:CardHolderName', holder) : '',
      expiresOn ? leaf('card:CertificateExpirationDate', expiresOn) : '',
    ),
  );
  return response('EventService', 'GetCards', OK, node('card:Cards', ...list));
}

export const pinStatus = (status: string): string =>
  response('CardService', 'GetPinStatus', OK, leaf('PinStatus', status));

export function vsd({ files }: EgkImage, receipt: string | undefined): string {
  const streams = gzipStreams(files);
  const status = files['EF.StatusVD'] ? parseStatus(fromHex(files['EF.StatusVD'])) : undefined;
  return response(
    'VSDService',
    'ReadVSD',
    base64('PersoenlicheVersichertendaten', streams.pd),
    base64('AllgemeineVersicherungsdaten', streams.vd),
    base64('GeschuetzteVersichertendaten', streams.gvd),
    node(
      'VSD_Status',
      leaf('Status', status?.open ? 1 : 0),
      leaf('Timestamp', `${status?.updatedAt ?? '1970-01-01T00:00:00'}.000Z`),
      leaf('Version', status?.version ?? '5.2.0'),
    ),
    base64('Pruefungsnachweis', receipt ? fromHex(receipt) : undefined),
  );
}

export const kvk = (template: Uint8Array): string =>
  response('KVKService', 'ReadKVK', base64('KVK', template));

export function fault(code: number, text = 'Simulated'): string {
  const trace = node(
    'Trace',
    ...['EventID', 'Instance', 'LogReference'].map((name) => leaf(name, '')),
    leaf('CompType', 'Konnektor'),
    leaf('Code', code),
    leaf('Severity', 'Error'),
    leaf('ErrorType', 'Technical'),
    leaf('ErrorText', text),
  );
  const error = root(
    'Error',
    'tel/error/v2.0',
    leaf('MessageID', ''),
    leaf('Timestamp', new Date().toISOString()),
    trace,
  );
  return envelope(
    node(
      'soap:Fault',
      leaf('faultcode', 'soap:Server'),
      leaf('faultstring', 'Simulated'),
      node('detail', error),
    ),
  );
}
