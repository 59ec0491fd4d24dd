import path from 'node:path';
import { inProject, MANIFEST } from '../../deploy/packaging/workspace.js';

/** What install-prepare.ts leaves for the tests. */
export const OUT = inProject('out');
export const DEB = path.join(OUT, `egk-gateway_${MANIFEST.version.replace('-', '~')}_amd64.deb`);
export const ARM_DEB = DEB.replace(/amd64\.deb$/, 'arm64.deb');
export const ZIP = path.join(OUT, `egk-gateway-${MANIFEST.version}-windows-x64.zip`);
export const INSTALLER = ZIP.replace(/\.zip$/, '-setup.exe');
export const CLIENT_TARBALL = path.join(OUT, `egk-gateway-client-${MANIFEST.version}.tgz`);
export const PREPARED = path.join(OUT, 'test');
export const TARBALL = path.join(PREPARED, `egk-gateway-${MANIFEST.version}.tgz`);
export const REPOSITORY = path.join(PREPARED, 'repository');
/** The files of the first release's zip, less runtime/ and node_modules/. */
export const RELEASED = path.join(PREPARED, 'released');
export const WINE32 = path.join(PREPARED, 'wine32');
/** test/vendor-tools, installed. */
export const VENDOR_TOOLS = path.join(PREPARED, 'vendor-tools');
export const POWERSHELL = path.join(PREPARED, 'powershell');
