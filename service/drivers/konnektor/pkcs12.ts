/** Opens a PKCS#12 file with RC2-40, which is how Konnektors export a client certificate and which Node refuses. */
import { createPrivateKey, hash, X509Certificate } from 'node:crypto';
import forge from 'node-forge';

export interface Pem {
  key: string;
  /** The key's own certificate, then the rest of the chain. */
  cert: string;
}

const { asn1, pki, pkcs12 } = forge;

const derOf = (value: forge.asn1.Asn1): Buffer => Buffer.from(asn1.toDer(value).getBytes(), 'latin1');

/** node-forge parses only what has an RSA key, and leaves anything else as ASN.1. */
function keyIn({ key, asn1: raw }: forge.pkcs12.Bag): Buffer {
  return derOf(key ? pki.wrapRsaPrivateKey(pki.privateKeyToAsn1(key)) : raw);
}

function certificateIn({ cert, asn1: raw }: forge.pkcs12.Bag): Buffer {
  if (!cert) return derOf(raw);
  const rebuilt = pki.certificateToAsn1(cert);
  // node-forge gives every signature algorithm a NULL parameter, which breaks ECDSA. The signed part has the original.
  const signed = cert.tbsCertificate.value as forge.asn1.Asn1[];
  const algorithm = signed.find(({ type, tagClass }) => type === asn1.Type.SEQUENCE && !tagClass);
  if (algorithm) (rebuilt.value as forge.asn1.Asn1[])[1] = algorithm;
  return derOf(rebuilt);
}

function convert(file: Buffer, passphrase: string): Pem | undefined {
  const { safeContents } = pkcs12.pkcs12FromAsn1(asn1.fromDer(file.toString('latin1')), passphrase);
  const bags = safeContents.flatMap(({ safeBags }) => safeBags);
  const certificates = bags
    .filter(({ type }) => type === pki.oids.certBag)
    .map((bag) => new X509Certificate(certificateIn(bag)));
  for (const bag of bags.filter(({ type }) => type !== pki.oids.certBag)) {
    const key = createPrivateKey({ key: keyIn(bag), format: 'der', type: 'pkcs8' });
    const own = certificates.find((certificate) => certificate.checkPrivateKey(key));
    if (!own) continue;
    const chain = [own, ...certificates.filter((certificate) => certificate !== own)];
    return { key: key.export({ format: 'pem', type: 'pkcs8' }).toString(), cert: chain.join('') };
  }
  return undefined;
}

/** Decrypting can block the service for half a second, and the file is read again after every failed contact. */
let last: { digest: string; pem?: Pem } | undefined;

/** Undefined if the file has no key with its certificate. Throws if it cannot be decrypted. */
export function pemOfPkcs12(file: Buffer, passphrase = ''): Pem | undefined {
  const digest = hash('sha256', Buffer.concat([file, Buffer.from(passphrase)]));
  if (last?.digest !== digest) last = { digest, pem: convert(file, passphrase) };
  return last.pem;
}
