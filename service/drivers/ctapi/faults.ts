import { existsSync } from 'node:fs';
import type { Text } from '../../core/model/options.js';
import { type Fault, ProblemError } from '../../core/problems/fault.js';
import type { Call, Reply } from './messages.js';

export const RESULT = { ok: 0, invalid: -1, memory: -11, htsi: -128 } as const;

const RESULTS: Readonly<Record<number, Text>> = {
  [RESULT.invalid]: { de: 'ungültiger Parameter', en: 'invalid parameter' },
  [-8]: { de: 'Fehler des Terminals', en: 'terminal error' },
  [-10]: { de: 'Übertragungsfehler', en: 'transmission error' },
  [RESULT.memory]: { de: 'Speicherfehler', en: 'memory error' },
  [-127]: { de: 'Fehler des Rechners', en: 'host error' },
  [RESULT.htsi]: { de: 'Fehler der Transportschnittstelle', en: 'transport interface error' },
};

const CHECK_TERMINAL: Text = {
  de: 'Prüfen, ob das Terminal angeschlossen, eingeschaltet und von keinem anderen Programm belegt ist und ob ctn= und pn= stimmen.',
  en: 'Check that the terminal is connected, switched on and not in use by another program, and that ctn= and pn= are right.',
};

const UPDATE_LIBRARY: Text = {
  de: 'Die Bibliothek wird von selbst neu geladen. Bei Wiederholung beim Hersteller nach einer neueren fragen.',
  en: 'The library is loaded again by itself. If this recurs, ask the vendor for a newer one.',
};

/** After a resynchronisation it sends its last command again, and a second ERASE BINARY would take the next record. */
export const REPEATS_COMMANDS: Fault = {
  reason: 'erase-failed',
  eraseRefused: true,
  detail: {
    de: 'libctapimkt wiederholt Kommandos von sich aus und könnte einen weiteren Datensatz löschen. Es wurde nichts gelöscht.',
    en: 'libctapimkt repeats commands on its own, and could erase a further record. Nothing was erased.',
  },
  remedy: {
    de: 'Das Terminal ohne die Bibliothek anschließen, mit --serial.',
    en: 'Connect the terminal without the library, by --serial.',
  },
};

export function failedCall(library: string, call: Call['call'], result: number): ProblemError {
  const meaning = RESULTS[result] ?? { de: 'unbekannter Fehler', en: 'unknown error' };
  return new ProblemError(call === 'CT_data' ? 'reader-fault' : 'reader-unavailable', {
    step: call,
    detail: {
      de: `${call} in ${library} meldet ${result}: ${meaning.de}.`,
      en: `${call} in ${library} returned ${result}: ${meaning.en}.`,
    },
    remedy: CHECK_TERMINAL,
  });
}

export function hung(library: string, call: Call['call']): ProblemError {
  return new ProblemError('reader-timeout', {
    step: call,
    detail: {
      de: `${call} in ${library} kehrt nicht zurück: Das Terminal ist stumm, oder die Bibliothek hängt.`,
      en: `${call} in ${library} does not return: the terminal is mute, or the library hangs.`,
    },
    remedy: CHECK_TERMINAL,
  });
}

export function ended(library: string, how: string): ProblemError {
  return new ProblemError('reader-fault', {
    detail: {
      de: `Der Prozess mit ${library} ist abgestürzt oder wurde beendet (${how}).`,
      en: `The process with ${library} crashed or exited (${how}).`,
    },
    remedy: UPDATE_LIBRARY,
  });
}

export function overrun(library: string): ProblemError {
  return new ProblemError('reader-fault', {
    detail: {
      de: `${library} hat über das Ende des Antwortpuffers hinaus geschrieben.`,
      en: `${library} wrote past the end of the answer buffer.`,
    },
    remedy: UPDATE_LIBRARY,
  });
}

export function unstartable(executable: string, cause: string): ProblemError {
  return new ProblemError('reader-unavailable', {
    detail: {
      de: `Das Programm ${executable} lässt sich nicht starten (${cause}).`,
      en: `The executable ${executable} cannot be started (${cause}).`,
    },
    remedy: {
      de: 'Mit node= den vollen Pfad eines Node.js ab Version 20.19 angeben.',
      en: 'Give node= the full path of a Node.js of version 20.19 or later.',
    },
  });
}

/** The words of glibc, of koffi on Windows, and of macOS. */
const WRONG_BITNESS = /wrong ELF class|DLL in '.*' process|incompatible architecture/;
const NOT_FOUND = /no such file|could not be found|not found|nicht gefunden/i;

type Unloadable = Extract<Reply, { outcome: 'unloadable' }>;

function explain(library: string, { stage, message, arch }: Unloadable): { detail: Text; remedy: Text } {
  if (stage === 'koffi') {
    const binary = `@koromix/koffi-${process.platform}-${arch}`;
    return {
      detail: {
        de: `Für das Node.js (${arch}), das ${library} laden soll, fehlt koffi.`,
        en: `koffi is missing for the Node.js (${arch}) that is to load ${library}.`,
      },
      remedy: {
        de: `Das Paket ${binary} in der Version von koffi daneben installieren.`,
        en: `Install the package ${binary} beside koffi, in the same version.`,
      },
    };
  }
  if (stage === 'baud') {
    return {
      detail: {
        de: `${library} hat keine Funktion CT_setbaud.`,
        en: `${library} has no function CT_setbaud.`,
      },
      remedy: { de: 'baud= weglassen.', en: 'Leave out baud=.' },
    };
  }
  if (stage === 'symbol') {
    const symbol = /CT_\w+/.exec(message)?.[0] ?? 'CT_init';
    return {
      detail: {
        de: `${library} ist keine CT-API-Bibliothek: Die Funktion ${symbol} fehlt.`,
        en: `${library} is not a CT-API library: the function ${symbol} is missing.`,
      },
      remedy: {
        de: 'Die CT-API-Bibliothek angeben, die das Handbuch des Terminals nennt.',
        en: "Name the CT-API library that the terminal's manual gives.",
      },
    };
  }
  if (WRONG_BITNESS.test(message)) {
    return {
      detail: {
        de: `${library} hat die falsche Bitbreite (32 oder 64 Bit) für dieses Node.js (${arch}).`,
        en: `${library} has the wrong bitness (32 or 64 bits) for this Node.js (${arch}).`,
      },
      remedy: {
        de: 'Mit node= ein Node.js in der Bitbreite der Bibliothek angeben, oder deren andere Ausgabe installieren.',
        en: "Name a Node.js of the library's bitness with node=, or install the library's other build.",
      },
    };
  }
  const cause = message.replace('Failed to load shared library: ', '').trim();
  return {
    detail:
      NOT_FOUND.test(cause) && !existsSync(library)
        ? {
            de: `Die Bibliothek ${library} wurde nicht gefunden.`,
            en: `The library ${library} was not found.`,
          }
        : {
            de: `Die Bibliothek ${library} lässt sich nicht laden (${cause}).`,
            en: `The library ${library} cannot be loaded (${cause}).`,
          },
    remedy: {
      de: 'Den Treiber des Herstellers vollständig installieren und den vollen Pfad der Bibliothek angeben.',
      en: "Install the vendor's driver in full, and give the full path of the library.",
    },
  };
}

export function unloadable(library: string, reply: Unloadable): ProblemError {
  return new ProblemError('reader-unavailable', explain(library, reply));
}
