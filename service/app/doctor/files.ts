/** Checks of the files and folders that the configuration names. They change nothing. */
import { X509Certificate } from 'node:crypto';
import { accessSync, constants, type Stats, statfsSync, statSync } from 'node:fs';
import path from 'node:path';
import { loadGrants } from '../../api/access/grant-files.js';
import { findOwnerToken, isGuessable, tokenFile } from '../../api/access/tokens.js';
import { loadTls } from '../listeners.js';
import type { Config } from '../../config/config.js';
import { loadStored } from '../../config/stored.js';
import { inWords } from '../../core/problems/system-error.js';
import { cannot, errorCode, SetupError } from '../../support/setup-error.js';
import { fail, ok, type Verdict, warn } from './finding.js';

const HAS_MODES = process.platform !== 'win32';
const RENEW_DAYS = 30;

function statIfThere(file: string): Stats | undefined {
  try {
    return statSync(file);
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** What does not exist yet has to be creatable in the nearest folder that does. */
function requireWritable(file: string): void {
  const parent = path.dirname(file);
  if (statIfThere(file) || parent === file) accessSync(file, constants.W_OK);
  else requireWritable(parent);
}

function requireUsableFolder(folder: string): void {
  try {
    requireWritable(folder);
    const found = statIfThere(folder);
    if (!found) return;
    if (!found.isDirectory()) throw new SetupError('it is not a folder');
    accessSync(folder, constants.R_OK | constants.X_OK);
    // root may enter any folder, but the service's own user may not.
    if (HAS_MODES && (found.mode & 0o700) !== 0o700)
      throw new SetupError('permission is denied to its owner');
  } catch (error) {
    throw cannot(`use the state folder ${folder}`, error);
  }
}

/** Some file systems tell no size, and a folder that does not exist yet has none. */
function isFull(folder: string): boolean {
  try {
    const { blocks, bavail } = statfsSync(folder);
    return blocks > 0 && bavail === 0;
  } catch {
    return false;
  }
}

function checkStateFolder(config: Config): Verdict {
  const check = 'state folder';
  const { stateDir } = config;
  try {
    requireUsableFolder(stateDir);
    const token = findOwnerToken(config);
    loadStored(config);
    const [pairings, programs] = [
      loadGrants('pairings', stateDir).length,
      loadGrants('programs', stateDir).length,
    ];
    const file = tokenFile(stateDir);
    if (HAS_MODES && (statIfThere(file)?.mode ?? 0) & 0o077) {
      return warn(
        check,
        { de: `Andere Benutzer können ${file} lesen.`, en: `Other users can read ${file}.` },
        { de: `Ausführen: chmod 600 ${file}`, en: `Run: chmod 600 ${file}` },
      );
    }
    if (token !== undefined && isGuessable(token)) {
      return warn(
        check,
        {
          de: 'EGK_GATEWAY_TOKEN ist so kurz, dass es sich erraten lässt.',
          en: 'EGK_GATEWAY_TOKEN is short enough to be guessed.',
        },
        { de: 'Mindestens 16 zufällige Zeichen verwenden.', en: 'Use 16 random characters or more.' },
      );
    }
    if (isFull(stateDir)) {
      return warn(
        check,
        { de: `Der Datenträger von ${stateDir} ist voll.`, en: `The disk of ${stateDir} is full.` },
        {
          de: 'Platz schaffen, damit sich Einstellungen und Kopplungen speichern lassen.',
          en: 'Free some space, so that settings and pairings can be saved.',
        },
      );
    }
    return ok(check, {
      de: `${stateDir} ist nutzbar; gekoppelte Anwendungen: ${pairings}, Programme: ${programs}.`,
      en: `${stateDir} is usable; paired applications: ${pairings}, programs: ${programs}.`,
    });
  } catch (error) {
    return fail(check, inWords(error, `${stateDir} ist nicht nutzbar`), {
      de: 'Der Ordner muss dem Benutzer des Dienstes gehören und für ihn lesbar und beschreibbar sein.',
      en:
        "Run this as the service's user or an administrator. That user must own the folder and be able to read and write it; " +
        'or name another with --state-dir.',
    });
  }
}

function checkTls({ tls }: Config): Verdict[] {
  try {
    const pair = loadTls(tls);
    if (!pair) return [];
    const until = new Date(new X509Certificate(pair.cert).validTo);
    const days = (until.getTime() - Date.now()) / 86_400_000;
    const day = until.toISOString().slice(0, 10);
    const message = {
      de: `Die Gültigkeit des Zertifikats endet am ${day.split('-').reverse().join('.')}.`,
      en: `The certificate's validity ends on ${day}.`,
    };
    const remedy = {
      de: 'Ein neues Zertifikat einspielen und den Dienst neu starten.',
      en: 'Install a new certificate and restart the service.',
    };
    return [days > RENEW_DAYS ? ok('TLS', message) : (days < 0 ? fail : warn)('TLS', message, remedy)];
  } catch (error) {
    const remedy = {
      de: 'Ein PEM-Zertifikat und seinen Schlüssel angeben, beide für den Dienst lesbar.',
      en: 'Name a PEM certificate and its own key, both readable by the service.',
    };
    return [fail('TLS', inWords(error, 'Das Zertifikat ist nicht nutzbar'), remedy)];
  }
}

function checkPrinter({ printer: { path: target } }: Config): Verdict[] {
  // Windows devices and shares cannot be looked at without opening them.
  if (target === undefined || !path.isAbsolute(target) || target.startsWith('\\\\')) return [];
  try {
    if (target.startsWith('/dev/') || statIfThere(target)) accessSync(target, constants.W_OK);
    else accessSync(path.dirname(target), constants.W_OK);
    return [ok('printer', { de: `${target} ist beschreibbar.`, en: `${target} can be written.` })];
  } catch (error) {
    const remedy = {
      de: 'Den Drucker einschalten, printer.path prüfen und den Benutzer des Dienstes in die Gruppe lp aufnehmen.',
      en: "Switch the printer on, check printer.path, and put the service's user into the group lp.",
    };
    return [
      warn(
        'printer',
        inWords(cannot(`write to ${target}`, error), `${target} ist nicht beschreibbar`),
        remedy,
      ),
    ];
  }
}

export function checkFiles(config: Config): Verdict[] {
  const { file } = config;
  const valid = file
    ? { de: `${file} ist gültig.`, en: `${file} is valid.` }
    : {
        de: 'Es gibt keine Datei, also gelten die Vorgaben.',
        en: 'There is no file, so the defaults apply.',
      };
  return [ok('configuration', valid), checkStateFolder(config), ...checkTls(config), ...checkPrinter(config)];
}
