// Generated from openapi/openapi.json by `npm run generate`. Do not edit.

export interface paths {
  '/v1/read': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The present card, or the next one
     * @description Never a card that has been pulled. With several cards present and no reader named, the answer is several-cards. A mobile terminal's records are offered only when its reader is named.
     */
    post: operations['read'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/read/stream': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * The same read, which also says why it waits
     * @description The answer has one JSON object a line. A line with "waiting" comes at once if the read has to wait, and again when the reason changes. The last line has "card" or "problem".
     */
    post: operations['readStream'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/cards/{id}/online-check': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Check this very card online, which writes to it
     * @description Konnektor only. The answer is the card with its receipt, under a new id. If the card has left, it is card-removed. A card that already has a receipt with result 1 or 2 is not checked again.
     */
    post: operations['checkOnline'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/reads/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Say that you have aborted the read with this requestId, and taken no card from it
     * @description If a card was on its way, it no longer counts as had. No later read may use this requestId.
     */
    delete: operations['withdrawRead'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/readers/{id}/skip': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Say that the card in this reader is not the next patient
     * @description While it stays in, it does not count towards several-cards, and next gives it only if its reader is named.
     */
    post: operations['skip'];
    /** Let the card in this reader be the next patient again */
    delete: operations['unskip'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/cards/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The card or the problem of one insertion
     * @description It is remembered for 30 seconds after the card has left, unless configured otherwise.
     */
    get: operations['getCard'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/cards/{id}/acknowledge': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Erase a mobile record that the client has stored
     * @description Any answer but 204 means: read again, and go by what is offered. A paired or a program's token needs the right to erase.
     */
    post: operations['acknowledge'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/cards/{id}/raw': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The unchecked bytes of a mobile record
     * @description Rescues an unreadable record before it is discarded. The values in it may be wrong.
     */
    get: operations['getRawRecord'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/cards/{id}/print': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /** Send the form header to the configured printer */
    post: operations['print'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/decode': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Check and decode a card that was read elsewhere
     * @description Takes a card image, or what other programs save of a card: XML, gzip, hex, base64 or JSON, recognised by content.
     */
    post: operations['decode'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/poll': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The state of the readers, for clients that can only ask
     * @description An authorised, well-formed poll always gets 200. Unknown parameters are ignored.
     */
    get: operations['poll'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/events': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * WebSocket with events about readers and cards
     * @description The token comes in the Authorization header, or in a first message {"type":"authenticate","token":"…"}. Nothing is sent before it. The first event is a snapshot.
     */
    get: operations['events'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/readers': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** All readers that the token may see */
    get: operations['listReaders'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/readers/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** One reader */
    get: operations['getReader'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/readers/{id}/eject': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Release the card
     * @description The reader stays ejected until the card leaves. A mobile record is offered again, under a new id.
     */
    post: operations['eject'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/readers/{id}/reset': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Reset the reader and read anew, under a new id
     * @description Nothing is erased.
     */
    post: operations['reset'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/pairings': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Open requests and paired applications
     * @description Needs the owner's token.
     */
    get: operations['listPairings'];
    put?: never;
    /**
     * Ask for access for the origin of this request
     * @description The page shows the code. A person compares it in the console or with `egk-gateway pair`, and approves. An origin in the setting approveOrigins needs no person, unless it asks for mayErase. Needs no token, and the origin may be unknown.
     */
    post: operations['askForPairing'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/pairings/{id}/token': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Collect the token of an approved pairing, once
     * @description Answers pairing-pending until a person has approved, and pairing-unknown once declined or expired. Send the token that this one replaces, if there is one: the new one has then had the same cards. Needs no token, and the origin may be unknown.
     */
    post: operations['collectToken'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/pairings/{id}/approve': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Approve a request
     * @description Needs the owner's token.
     */
    post: operations['approvePairing'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/pairings/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Decline a request, or revoke a pairing and close its sockets
     * @description After not-saved the token is refused all the same, and the service keeps trying to save that. Needs the owner's token.
     */
    delete: operations['removePairing'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/programs': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The programs that have a token
     * @description Needs the owner's token.
     */
    get: operations['listPrograms'];
    put?: never;
    /**
     * Make a token for a program, with a paired application's rights
     * @description Needs the owner's token.
     */
    post: operations['createProgram'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/programs/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Revoke a program's token and close its sockets
     * @description After not-saved the token is refused all the same, and the service keeps trying to save that. Needs the owner's token.
     */
    delete: operations['revokeProgram'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/settings': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The settings that the console can change
     * @description Needs the owner's token.
     */
    get: operations['getSettings'];
    put?: never;
    /**
     * Save settings and put them into effect
     * @description What is left out stays as it is. A fixed setting is forbidden. Needs the owner's token.
     */
    post: operations['changeSettings'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/ports': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The serial ports that the system lists; none is opened
     * @description Needs the owner's token.
     */
    get: operations['listPorts'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/terminals': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Set up a serial terminal on a listed port
     * @description Needs the owner's token.
     */
    post: operations['addTerminal'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/terminals/{id}': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    post?: never;
    /**
     * Remove a serial terminal and close its port
     * @description Needs the owner's token.
     */
    delete: operations['removeTerminal'];
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/health': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Whether the service and its drivers work
     * @description Needs no token.
     */
    get: operations['health'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/about': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The version and what it can do, for a page that is not paired yet
     * @description Needs no token, and the origin may be unknown.
     */
    get: operations['about'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/status': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /** Each driver with its state and last fault */
    get: operations['status'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/trace': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The last commands sent to cards: headers, lengths and status words
     * @description Needs the owner's token.
     */
    get: operations['trace'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/doctor': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Check files, drivers and readers, with a remedy for each fault
     * @description Waits up to 20 seconds for drivers that are starting and for running reads. Needs the owner's token.
     */
    get: operations['doctor'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/support-zip': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Versions, settings, findings and the trace, without patient data or secrets
     * @description Needs the owner's token.
     */
    get: operations['supportZip'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/metrics': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * Metrics for Prometheus
     * @description Needs the owner's token.
     */
    get: operations['metrics'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/openapi.json': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * This description
     * @description Needs no token.
     */
    get: operations['openapi'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The console
     * @description Needs no token.
     */
    get: operations['console'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/console.js': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The console's script
     * @description Needs no token.
     */
    get: operations['consoleScript'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/console.css': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The console's style sheet
     * @description Needs no token.
     */
    get: operations['consoleStyle'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/icon.svg': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The console's icon
     * @description Needs no token.
     */
    get: operations['consoleIcon'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/console/codes': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Make the code for a link to the console
     * @description The link is /#code=CODE. It works once, within 120 seconds. A session cannot make one. Needs the owner's token.
     */
    post: operations['makeConsoleCode'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/console/sign-in': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Exchange a link's code for a session with the owner's rights
     * @description The session ends after 12 hours, when it signs out, or when the service stops. Needs no token.
     */
    post: operations['signIn'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/console/sign-out': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * End the session of this request
     * @description With the owner's token, it does nothing. Needs the owner's token.
     */
    post: operations['signOut'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/proof': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Have the service prove that it knows a token, before you send it
     * @description Both proofs are HMAC-SHA-256 in hex, of lines joined by a line feed. The key is the token's SHA-256 as hex text. Send the token over the same connection afterwards. Needs no token.
     */
    post: operations['prove'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    /**
     * The sample cards and faults, and the simulated mobile terminal
     * @description Needs the owner's token.
     */
    get: operations['getSimulator'];
    put?: never;
    post?: never;
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/insert': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Put a card into the simulated reader, in place of any other
     * @description Needs the owner's token.
     */
    post: operations['simulateInsertion'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/remove': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Pull the card, and end any fault
     * @description Needs the owner's token.
     */
    post: operations['simulateRemoval'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/fault': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Cause a fault of the reader or of handling
     * @description Needs the owner's token.
     */
    post: operations['simulateFault'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/mobile/store': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Store one more record in the simulated mobile terminal
     * @description Needs the owner's token.
     */
    post: operations['simulateStoring'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/mobile/lock': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Lock or unlock the simulated mobile terminal
     * @description Needs the owner's token.
     */
    post: operations['simulateLocking'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/konnektor/insert': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Put a card into the simulated Konnektor's terminal, in place of any other
     * @description Needs the owner's token.
     */
    post: operations['simulateKonnektorInsertion'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
  '/v1/simulator/konnektor/remove': {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    get?: never;
    put?: never;
    /**
     * Pull the card from the simulated Konnektor's terminal
     * @description Needs the owner's token.
     */
    post: operations['simulateKonnektorRemoval'];
    delete?: never;
    options?: never;
    head?: never;
    patch?: never;
    trace?: never;
  };
}
export type webhooks = Record<string, never>;
export interface components {
  schemas: {
    /** Person */
    Person: {
      /** @description Versicherten-ID of an eGK, Versichertennummer of a KVK */
      insurantId: string;
      /** @description Vorname */
      givenName?: string;
      /** @description Nachname */
      familyName: string;
      /** @description Titel */
      title?: string;
      /** @description Namenszusatz; on a KVK, tag 86 */
      nameAddition?: string;
      /** @description Vorsatzwort */
      familyNamePrefix?: string;
      /** @description YYYY-MM-DD, or YYYY-MM or YYYY where the rest is unknown */
      birthDate?: string;
      /** @description M, W, D or X */
      sex?: string;
    };
    /** Address */
    Address: {
      /** @description Straße */
      street?: string;
      /** @description Hausnummer */
      houseNumber?: string;
      /** @description Anschriftenzusatz */
      supplement?: string;
      /** @description Postleitzahl */
      postalCode?: string;
      /** @description Ort */
      city?: string;
      /** @description Vehicle code such as D or CH, not ISO 3166 */
      country?: string;
    };
    /** PostBox */
    PostBox: {
      /** @description Postfach */
      number?: string;
      /** @description Postleitzahl */
      postalCode?: string;
      /** @description Ort */
      city?: string;
      /** @description Vehicle code such as D or CH, not ISO 3166 */
      country?: string;
    };
    /** Insurer */
    Insurer: {
      /** @description Institutionskennzeichen (IK), 9 digits */
      id?: string;
      /** @description Name of the insurer */
      name?: string;
      /** @description Vehicle code such as D or CH, not ISO 3166 */
      country?: string;
    };
    /** PrivateInsurance */
    PrivateInsurance: {
      /** @description KTR_TYP (private schema 1.0.0) */
      payerType?: string;
      /** @description Tarifart, two digits (private schema 1.0.0) */
      tariff?: string;
      /** @description PKV-Verbandstarif, two digits (VSD 5.1.0) */
      associationTariff?: string;
      /** @description Beihilfeberechtigung, two digits */
      subsidy?: string;
      /** @description KVB_PBeaK, two digits (private schema 1.0.0) */
      civilServiceFund?: string;
      /** @description Stationäre Leistungen */
      inpatient?: {
        /** @description The insurer takes part in the ClinicCard procedure */
        clinicCard?: boolean;
        accommodation?: {
          /** @description Kind of room, two digits */
          type?: string;
          /** @description Euros a day */
          maximumAmount?: number;
          /** @description Share that is covered */
          percent?: number;
        }[];
        medicalTreatment?: {
          /** @description Kind of treatment, two digits */
          type?: string;
          /** @description Share that is covered */
          percent?: number;
        };
        /** @description Share of general hospital services that is covered */
        generalServicesPercent?: number;
      }[];
      /** @description Tag 82 of a private KVK */
      contractNumber?: string;
      /** @description Tag 83 of a private KVK */
      personNumber?: string;
    };
    /** Insurance */
    Insurance: {
      /** @enum {string} */
      scheme: 'statutory' | 'private';
      insurer?: components['schemas']['Insurer'];
      billingInsurer?: components['schemas']['Insurer'];
      /** @description YYYY-MM-DD */
      start?: string;
      /** @description YYYY-MM-DD */
      end?: string;
      /** @description Versichertenart: 1 member, 3 family member, 5 pensioner */
      insurantType?: string;
      /** @description Wohnortprinzip, two digits */
      wop?: string;
      /** @description Besondere Personengruppe, two digits */
      personGroup?: string;
      /** @description Disease management programme, two digits */
      dmp?: string;
      /** @description Rechtskreis (VSD 5.1.0) */
      legalArea?: string;
      /** @description Versichertenstatus RSA (VSD 5.1.0) */
      riskAdjustmentStatus?: string;
      private?: components['schemas']['PrivateInsurance'];
    };
    /**
     * Provisional
     * @description On the card, but not to be evaluated offline (eGK guide 3.4.1)
     */
    Provisional: {
      costReimbursement?: {
        /** @description Ärztliche Versorgung; in VSD 5.1.0, ambulant */
        medical?: boolean;
        /** @description Zahnärztliche Versorgung */
        dental?: boolean;
        /** @description Stationärer Bereich */
        inpatient?: boolean;
        /** @description Veranlasste Leistungen */
        prescribed?: boolean;
      };
      coPayment?: {
        /** @description Exempt from co-payment */
        exempt?: boolean;
        /** @description YYYY-MM-DD */
        validUntil?: string;
      };
      selectiveContracts?: {
        /** @description 1 yes, 0 no, 9 not used */
        medical?: string;
        /** @description 1 yes, 0 no, 9 not used */
        dental?: string;
        /** @description Four digits, 0 or 1, one for each kind of contract */
        kinds?: string;
      };
      suspension?: {
        /** @description YYYY-MM-DD */
        start?: string;
        /** @description YYYY-MM-DD */
        end?: string;
        /** @description Art des Ruhens */
        type?: string;
      };
    };
    /**
     * KvkFields
     * @description The KVK's sixteen fields as stored, decoded from DIN 66003
     */
    KvkFields: {
      /** @description Tag 80 */
      insurerName: string;
      /** @description Tag 81 */
      insurerNumber: string;
      /** @description Tag 8F */
      vknr?: string;
      /** @description Tag 82 */
      insurantNumber: string;
      /** @description Tag 83 */
      status: string;
      /** @description Tag 90 */
      statusSupplement?: string;
      /** @description Tag 84 */
      title?: string;
      /** @description Tag 85 */
      givenName?: string;
      /** @description Tag 86 */
      nameAddition?: string;
      /** @description Tag 87 */
      familyName: string;
      /** @description Tag 88, DDMMYYYY */
      birthDate: string;
      /** @description Tag 89, with the house number */
      street?: string;
      /** @description Tag 8A */
      country?: string;
      /** @description Tag 8B */
      postalCode: string;
      /** @description Tag 8C */
      city: string;
      /** @description Tag 8D, MMYY */
      validUntil?: string;
    };
    /**
     * OnlineCheck
     * @description The receipt (Prüfungsnachweis) of a Konnektor's online check
     */
    OnlineCheck: {
      /** @description TS, as YYYY-MM-DDThh:mm:ss. It is UTC, although the receipt does not say so */
      at: string;
      /** @description E: 1 updated, 2 no update needed; any other is a failure */
      result: number;
      /** @description EC */
      errorCode?: number;
      /** @description PZ, base64 without line breaks */
      checkValue?: string;
    };
    /** Warning */
    Warning: {
      /** @description Such as coverage-ended; the list may grow */
      code: string;
      /** @description Path of the value concerned, such as insurance.end */
      field?: string;
      /** @description For a person to read */
      message: string;
      /** @description What to do about it */
      remedy: string;
    };
    /** Card */
    Card: {
      /** @description Random id of this insertion; absent from decode */
      id?: string;
      /** @description Absent from decode */
      readerId?: string;
      /** @description ISO 8601 in UTC; absent from decode */
      readAt?: string;
      /** @description True for a card from the simulator */
      simulated?: boolean;
      /** @description True for an eGK that was read by NFC */
      contactless?: boolean;
      /** @enum {string} */
      type: 'egk' | 'kvk';
      /** @enum {string} */
      generation?: 'G1' | 'G1plus' | 'G2' | 'G2.1';
      /** @description Serial number of an eGK, 20 digits */
      iccsn?: string;
      vsd?: {
        /** @description Schema version of the data */
        version: string;
        /** @description Last update; the card names no time zone */
        updatedAt?: string;
        /** @description Whether the data with person group and DMP was read */
        protectedData?: boolean;
      };
      person: components['schemas']['Person'];
      address?: components['schemas']['Address'];
      postBox?: components['schemas']['PostBox'];
      insurance: components['schemas']['Insurance'];
      provisional?: components['schemas']['Provisional'];
      kvk?: components['schemas']['KvkFields'];
      mobile?: {
        /** @description YYYY-MM-DD */
        capturedOn?: string;
        /** @description Zulassungsnummer of the mobile terminal */
        approvalNumber?: string;
        /** @description The same whenever the same stored record is offered again */
        fingerprint: string;
      };
      onlineCheck?: components['schemas']['OnlineCheck'];
      /** @description Hash check value of an eGK, from its start of cover and street: ten hex digits */
      hcv?: string;
      /** @description Whether the card's data entitles to treatment on the day of reading. It does not prove that the card is genuine */
      valid: boolean;
      /** @description Those that make the card invalid come first, so the first one's remedy is the next step */
      warnings: components['schemas']['Warning'][];
    };
    /** EgkImage */
    EgkImage: {
      /** @description Format version of the image; absent means 1 */
      version?: number;
      /** @description True for a record from a mobile terminal */
      mobile?: boolean;
      /** @enum {string} */
      type: 'egk';
      /** @enum {string} */
      state?: 'blocked' | 'no-root-application';
      /** @description The Prüfungsnachweis of an online check as a Konnektor gives it (gzip), hex */
      receipt?: string;
      /** @description True for a card that a Konnektor has read. Its suspension of cover is then judged */
      viaKonnektor?: boolean;
      /** @description True where an earlier online check gave result 4, and the one of `receipt` has not refuted that */
      certificateInvalid?: boolean;
      files: {
        /** @description Hex */
        'EF.ATR'?: string;
        /** @description Hex */
        'EF.GDO'?: string;
        'EF.Version'?: string[];
        /** @description Hex */
        'EF.Version2'?: string;
        /** @description Hex; from a mobile terminal, that terminal's A0/91/92/93 structure */
        'EF.StatusVD'?: string;
        /** @description Hex */
        'EF.PD': string;
        /** @description Hex */
        'EF.VD': string;
        /** @description Hex */
        'EF.GVD'?: string;
      };
    };
    /**
     * KvkImage
     * @description Has exactly one of memory, template and fixed
     */
    KvkImage: {
      /** @description Format version of the image; absent means 1 */
      version?: number;
      /** @description True for a record from a mobile terminal */
      mobile?: boolean;
      /** @enum {string} */
      type: 'kvk';
      /** @description The whole memory of 256 bytes, hex */
      memory?: string;
      /** @description The template from tag 60, hex */
      template?: string;
      /** @description A Festformat record, hex */
      fixed?: string;
    };
    /** CardImage */
    CardImage: components['schemas']['EgkImage'] | components['schemas']['KvkImage'];
    /** Violation */
    Violation: {
      /** @description Name of the violated rule */
      rule: string;
      /** @description Tag of the data object, hex */
      tag?: string;
      /** @description Position in the bytes that were checked */
      offset?: number;
    };
    /**
     * Problem
     * @description RFC 9457 problem details
     */
    Problem: {
      /** @description URI that names the kind of problem */
      type: string;
      /** @description What is wrong */
      title: string;
      /** @description HTTP status */
      status: number;
      /** @description What is wrong in this case. Never holds a value from a card */
      detail: string;
      /** @description Stable name to branch on; the list may grow */
      reason: string;
      /** @description gematik's error number, where one fits */
      code?: number;
      /** @description What a Konnektor's maker says of its own code. It might name a patient: show it as plain text, and do not log it */
      makerText?: string;
      /** @description Short enough for a terminal's display */
      display: string;
      /** @description What to do about it */
      remedy: string;
      /**
       * @description What the problem means for the patient. invalid: the card does not count, and the Ersatzverfahren is not allowed. unproven: follow the remedy, and if that fails the Ersatzverfahren may be used. Absent where it says nothing about that
       * @enum {string}
       */
      entitlement?: 'invalid' | 'unproven';
      /** @description The same request may succeed later with the same card */
      retryable: boolean;
      /** @description The insertion concerned */
      cardId?: string;
      /** @description The reader concerned */
      readerId?: string;
      /** @description The read has waited for all its time, and this problem is what it was waiting on */
      timedOut?: boolean;
      /** @description The step of the read that failed */
      step?: string;
      /** @description The answer of the card or terminal, four hex digits */
      statusWord?: string;
      /** @description Only with erase-failed. True: erasing was refused before it began, and always will be on this connection to the terminal */
      eraseRefused?: boolean;
      violations?: components['schemas']['Violation'][];
    };
    /**
     * ReadUpdate
     * @description One line of /v1/read/stream. It has one of these fields
     */
    ReadUpdate: {
      waiting?: components['schemas']['Problem'];
      card?: components['schemas']['Card'];
      problem?: components['schemas']['Problem'];
    };
    /** Poll */
    Poll: {
      /** @enum {string} */
      state: 'no-reader' | 'empty' | 'reading' | 'ready' | 'removed' | 'failed' | 'several-cards' | 'waiting';
      /** @description Opaque. Send it as `after` in the next poll */
      cursor: string;
      /** @description The cursor was too old or from before a restart, so cards may have been missed */
      gap?: boolean;
      card?: components['schemas']['Card'];
      problem?: components['schemas']['Problem'];
    };
    /** Reader */
    Reader: {
      /** @description Survives replugging and restarts */
      id: string;
      /** @description For a person to read */
      name: string;
      /** @enum {string} */
      transport: 'pcsc' | 'ctapi' | 'serial' | 'simulator' | 'konnektor';
      /** @enum {string} */
      kind: 'stationary' | 'mobile';
      /**
       * @description waiting: a card is there, and is read when a read asks for it
       * @enum {string}
       */
      state: 'offline' | 'empty' | 'locked' | 'reading' | 'ready' | 'failed' | 'ejected' | 'waiting';
      /** @description The insertion or mobile record that is present */
      cardId?: string;
      /** @description When the card was seen to arrive, ISO 8601. Absent where nobody saw that */
      presentSince?: string;
      /** @description The longest that one read of this reader may take, beyond the wait for a card */
      deadlineSeconds?: number;
      problem?: components['schemas']['Problem'];
    };
    /** SnapshotEvent */
    SnapshotEvent: {
      /** @enum {string} */
      type: 'snapshot';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      /** @description Changes with every start */
      instanceId: string;
      readers: components['schemas']['Reader'][];
      /** @description The cards that are present and read */
      cards: components['schemas']['Card'][];
    };
    /** ReaderEvent */
    ReaderEvent: {
      /** @enum {string} */
      type: 'reader.attached' | 'reader.changed' | 'reader.detached';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      reader: components['schemas']['Reader'];
    };
    /** CardInsertedEvent */
    CardInsertedEvent: {
      /** @enum {string} */
      type: 'card.inserted';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      reader: components['schemas']['Reader'];
      /** @description The insertion concerned */
      cardId: string;
    };
    /** CardReadEvent */
    CardReadEvent: {
      /** @enum {string} */
      type: 'card.read';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      reader: components['schemas']['Reader'];
      /** @description The insertion concerned */
      cardId: string;
      card: components['schemas']['Card'];
    };
    /** CardFailedEvent */
    CardFailedEvent: {
      /** @enum {string} */
      type: 'card.failed';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      reader: components['schemas']['Reader'];
      /** @description The insertion concerned */
      cardId: string;
      problem: components['schemas']['Problem'];
    };
    /** CardRemovedEvent */
    CardRemovedEvent: {
      /** @enum {string} */
      type: 'card.removed';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
      reader: components['schemas']['Reader'];
      /** @description The insertion concerned */
      cardId: string;
    };
    /** HeartbeatEvent */
    HeartbeatEvent: {
      /** @enum {string} */
      type: 'heartbeat';
      /** @description Counts the events of one socket from 1, without gaps */
      seq: number;
      /** @description ISO 8601 in UTC */
      at: string;
    };
    /** GatewayEvent */
    GatewayEvent:
      | components['schemas']['SnapshotEvent']
      | components['schemas']['ReaderEvent']
      | components['schemas']['CardInsertedEvent']
      | components['schemas']['CardReadEvent']
      | components['schemas']['CardFailedEvent']
      | components['schemas']['CardRemovedEvent']
      | components['schemas']['HeartbeatEvent'];
    /** PairingTicket */
    PairingTicket: {
      /** @description Of the pairing */
      id: string;
      /** @description Short code that the page shows and the approving person compares */
      code: string;
      /** @description Needed to collect the token */
      secret: string;
      /** @description ISO 8601 */
      expiresAt: string;
      /** @description The setting approveOrigins has approved it: show no code, and collect the token now */
      approved?: boolean;
    };
    /** PairingToken */
    PairingToken: {
      /** @description Works for the paired origin alone */
      token: string;
      /** @description May acknowledge, and so erase, mobile records */
      mayErase: boolean;
      /** @description The ids of the only readers that the token sees. Absent means all */
      readers?: string[];
    };
    /** Pairing */
    Pairing: {
      /** @description Of the pairing */
      id: string;
      /**
       * @description approved: the page has yet to collect its token
       * @enum {string}
       */
      state: 'pending' | 'approved' | 'paired';
      /** @description The origin that asked, as the browser named it */
      origin: string;
      /** @description What the page calls itself. Not verified */
      name?: string;
      /** @description Short code that the page shows and the approving person compares */
      code?: string;
      /** @description The page asked for mayErase */
      wantsErase?: boolean;
      /** @description May acknowledge, and so erase, mobile records */
      mayErase: boolean;
      /** @description The ids of the only readers that the token sees. Absent means all */
      readers?: string[];
      /** @description Approved by the setting approveOrigins, and not by a person */
      approvedBySetting?: boolean;
      /** @description The page has stopped asking for its token, so it was probably closed */
      pageGone?: boolean;
      /** @description ISO 8601 */
      createdAt: string;
      /** @description ISO 8601, to the minute. Absent if no use of the token is on record */
      lastUsedAt?: string;
      /** @description ISO 8601; only until the token is collected */
      expiresAt?: string;
    };
    /** ProgramToken */
    ProgramToken: {
      /** @description Of the program */
      id: string;
      /** @description As the owner gave it */
      name: string;
      /** @description May acknowledge, and so erase, mobile records */
      mayErase: boolean;
      /** @description The ids of the only readers that the token sees. Absent means all */
      readers?: string[];
      /** @description ISO 8601 */
      createdAt: string;
      /** @description ISO 8601, to the minute. Absent if no use of the token is on record */
      lastUsedAt?: string;
      /** @description Shown this once. Works for requests without an Origin */
      token: string;
    };
    /**
     * Program
     * @description A program that has a token of its own
     */
    Program: {
      /** @description Of the program */
      id: string;
      /** @description As the owner gave it */
      name: string;
      /** @description May acknowledge, and so erase, mobile records */
      mayErase: boolean;
      /** @description The ids of the only readers that the token sees. Absent means all */
      readers?: string[];
      /** @description ISO 8601 */
      createdAt: string;
      /** @description ISO 8601, to the minute. Absent if no use of the token is on record */
      lastUsedAt?: string;
    };
    /** SerialTerminal */
    SerialTerminal: {
      /** @description Of its driver */
      id: string;
      /** @description Of its port */
      path: string;
      baud: number;
      /**
       * @description Even by default
       * @enum {string}
       */
      parity?: 'even' | 'none' | 'odd';
    };
    /** Doctor */
    Doctor: {
      /** @description Chooses this entry when printing. It may hold no control characters or line breaks */
      id: string;
      /** @description BSNR: nine digits */
      siteNumber?: string;
      /** @description LANR: 3 to 9 digits, blanks or hyphens */
      doctorNumber?: string;
    };
    /** Settings */
    Settings: {
      serial: components['schemas']['SerialTerminal'][];
      /** @description PC/SC readers with one of these in their name are left alone */
      ignoreReaders: string[];
      /** @description The first is the default */
      doctors: components['schemas']['Doctor'][];
      /** @description PDF: from the left edge to the first column */
      offsetXMm: number;
      /** @description PDF: from the top edge to the first line */
      offsetYMm: number;
      /** @description Set by a flag, a variable or the configuration file, which outrank the console */
      fixed: ('serial' | 'ignoreReaders' | 'doctors' | 'offsetXMm' | 'offsetYMm')[];
      /** @description Of the form, as configured */
      page: {
        widthMm: number;
        heightMm: number;
        lineGaps: number[];
      };
    };
    /** Port */
    Port: {
      /** @description Chooses this port */
      id: string;
      /** @description The system's name, such as COM3 */
      name: string;
      /** @description What is behind it, as far as its USB id or the system tells */
      device?: string;
      /** @description Vendor and product, such as 0780:1202 */
      usbId?: string;
      /** @description Its USB id is that of a card terminal */
      isTerminal: boolean;
      /**
       * @description What this terminal is known to use
       * @enum {string}
       */
      parity?: 'even' | 'none' | 'odd';
      /** @description A terminal is set up on it */
      inUse: boolean;
    };
    /** Health */
    Health: {
      /**
       * @description warn while a configured driver is down, or the log cannot be written
       * @enum {string}
       */
      status: 'pass' | 'warn';
      /** @description Of the gateway */
      version: string;
    };
    /** About */
    About: {
      /** @description Of egk-gateway */
      version: string;
      /** @description What this version can do, whatever devices it has; the list may grow. next: `next` and `consumer` in a read and a poll. read-stream: POST /v1/read/stream. withdraw-read: DELETE /v1/reads/{id}. skip: POST and DELETE /v1/readers/{id}/skip. online-check: POST /v1/cards/{id}/online-check. verdict: A card's `valid`, each warning's `remedy`, and a problem's `entitlement`. approve-origins: The setting approveOrigins. reader-limits: Tokens and pairings that are limited to named readers */
      features: string[];
    };
    /** DriverStatus */
    DriverStatus: {
      /** @description Names the driver */
      id: string;
      /** @enum {string} */
      transport: 'pcsc' | 'ctapi' | 'serial' | 'simulator' | 'konnektor';
      /** @enum {string} */
      state: 'starting' | 'up' | 'down';
      /** @description How often it came back after a fault */
      restarts: number;
      lastFault?: {
        /** @description ISO 8601 */
        at: string;
        problem: components['schemas']['Problem'];
      };
      warnings?: {
        /** @description Such as smcb-expiring; the list may grow */
        code: string;
        /** @description What needs attention */
        message: string;
        /** @description What to do about it */
        remedy: string;
      }[];
    };
    /** Status */
    Status: {
      /** @description Version of the gateway */
      version: string;
      /** @description Changes with every start */
      instanceId: string;
      uptimeSeconds: number;
      /** @description The simulator is running */
      demo: boolean;
      /** @description A printer is configured */
      printer: boolean;
      /** @description A card has been read since the service started */
      hasRead?: boolean;
      drivers: components['schemas']['DriverStatus'][];
    };
    /** TraceEntry */
    TraceEntry: {
      /** @description ISO 8601 */
      at: string;
      /** @description The reader concerned */
      readerId: string;
      /** @description CLA, INS, P1 and P2, hex */
      header: string;
      /** @description Length of the command */
      sent: number;
      /** @description Length of the answer */
      received?: number;
      /** @description Four hex digits */
      statusWord?: string;
      /** @description The reason, where no answer came */
      failure?: string;
      ms: number;
    };
    /** Finding */
    Finding: {
      /** @description What was looked at, such as "port" or "reader serial-ttyusb0" */
      check: string;
      /**
       * @description fail keeps cards from being read; warn deserves a look
       * @enum {string}
       */
      status: 'ok' | 'warn' | 'fail';
      /** @description What was found */
      message: string;
      /** @description What to do about it */
      remedy?: string;
      /** @description Of the problem behind it */
      reason?: string;
      /** @description Of that problem */
      code?: number;
    };
    /** Simulator */
    Simulator: {
      samples: {
        /** @description To send in a request */
        name: string;
        /** @description For a person to read */
        title: string;
      }[];
      faults: {
        /** @description To send in a request */
        name: string;
        /** @description For a person to read */
        title: string;
      }[];
      mobile: {
        records: number;
        locked: boolean;
      };
      /** @description With --demo-konnektor */
      konnektor?: {
        /** @description Its terminal */
        readerId: string;
      };
    };
  };
  responses: never;
  parameters: never;
  requestBodies: never;
  headers: never;
  pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
  read: {
    parameters: {
      query?: {
        /** @description json by default. json: The card as JSON. text: The card as one path=value a line. xml: The card as XML, with the names of the JSON. fhir: A FHIR R4 Bundle of Patient and Coverage. gdt: Record 6301 of GDT 2.1. kvdt: The card's KVDT fields. connector: A Konnektor's ReadVSDResponse or ReadKVKResponse. image: The card's raw files as hex, which decode and the simulator take. kvk-asn1: A KVK's template, from tag 60. kvk-fixed: A KVK as a Festformat record of 219 bytes. form-text: The form header as lines of text. form-escp: The form header for a printer in Epson emulation. form-pdf: The form header as a PDF, true to scale */
        format?:
          | 'json'
          | 'text'
          | 'xml'
          | 'fhir'
          | 'gdt'
          | 'kvdt'
          | 'connector'
          | 'image'
          | 'kvk-asn1'
          | 'kvk-fixed'
          | 'form-text'
          | 'form-escp'
          | 'form-pdf';
        /** @description Character set; each format has its own choice and default */
        charset?: 'utf-8' | 'windows-1252' | 'iso-8859-15' | 'cp437' | 'din-66003';
        /** @description gdt: id of the sender (field 8316) */
        sender?: string;
        /** @description gdt: id of the receiver (field 8315) */
        receiver?: string;
        /** @description gdt, fhir: the practice's number for the patient (field 3000, type MR) */
        patientNumber?: string;
        /** @description fhir: the URI that names the practice's patient numbers */
        patientNumberSystem?: string;
        /** @description Form header: which positions are used */
        layout?: 'kbv' | 'mkt';
        /** @description Form header: id of a configured doctor; the first by default */
        doctor?: string;
        /** @description Form header: false leaves out today's date */
        date?: boolean;
        /** @description Form header, layout mkt: false leaves out the VKNR */
        vknr?: boolean;
        /** @description Form header: number of forms */
        copies?: number;
        /** @description form-pdf: millimetres from the left edge to the first column */
        offsetX?: number;
        /** @description form-pdf: millimetres from the top edge to the first line */
        offsetY?: number;
        /** @description With next: a random text, by which the request can be withdrawn */
        requestId?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Asks for the next patient: the service gives each card to this token only once */
          next?: boolean;
          /** @description With next: any name that tells apart the programs that share a token */
          consumer?: string;
          /** @description Passes over a card that may have been in for longer. With next, 120 by default */
          maxAgeSeconds?: number;
          /** @description Ask this reader only */
          readerId?: string;
          /** @description How long to wait for a card; 60 by default */
          waitSeconds?: number;
          /** @description With next, where a long wait is made of several requests: how long the earlier ones have waited. The request then keeps its place behind newer ones */
          waitedSeconds?: number;
          /** @description The id of the last card. That card is not returned again while it stays in, under whatever id. An id from before a restart excludes every card that the service did not see arrive */
          after?: string;
          /** @description The access number of a contactless card. Tried once */
          can?: string;
          /** @description Konnektor only: check the card online, which writes to it, and fetch the receipt */
          onlineCheck?: boolean;
        };
      };
    };
    responses: {
      /** @description The card, in the format asked for: a Card by default, and a CardImage with format=image */
      200: {
        headers: {
          /** @description Id of the insertion; absent from decode */
          'Card-Id'?: string;
          /** @description "true" or "false", as the card's field valid */
          'Card-Valid'?: string;
          /** @description Codes of the card's warnings, separated by commas */
          'Card-Warnings'?: string;
          /** @description "true" for a card from the simulator, else absent */
          'Card-Simulated'?: string;
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Card'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  readStream: {
    parameters: {
      query?: {
        /** @description With next: a random text, by which the request can be withdrawn */
        requestId?: string;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Asks for the next patient: the service gives each card to this token only once */
          next?: boolean;
          /** @description With next: any name that tells apart the programs that share a token */
          consumer?: string;
          /** @description Passes over a card that may have been in for longer. With next, 120 by default */
          maxAgeSeconds?: number;
          /** @description Ask this reader only */
          readerId?: string;
          /** @description How long to wait for a card; 60 by default */
          waitSeconds?: number;
          /** @description With next, where a long wait is made of several requests: how long the earlier ones have waited. The request then keeps its place behind newer ones */
          waitedSeconds?: number;
          /** @description The id of the last card. That card is not returned again while it stays in, under whatever id. An id from before a restart excludes every card that the service did not see arrive */
          after?: string;
          /** @description The access number of a contactless card. Tried once */
          can?: string;
          /** @description Konnektor only: check the card online, which writes to it, and fetch the receipt */
          onlineCheck?: boolean;
        };
      };
    };
    responses: {
      /** @description The lines, as they happen */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/x-ndjson': components['schemas']['ReadUpdate'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  checkOnline: {
    parameters: {
      query?: {
        /** @description json by default. json: The card as JSON. text: The card as one path=value a line. xml: The card as XML, with the names of the JSON. fhir: A FHIR R4 Bundle of Patient and Coverage. gdt: Record 6301 of GDT 2.1. kvdt: The card's KVDT fields. connector: A Konnektor's ReadVSDResponse or ReadKVKResponse. image: The card's raw files as hex, which decode and the simulator take. kvk-asn1: A KVK's template, from tag 60. kvk-fixed: A KVK as a Festformat record of 219 bytes. form-text: The form header as lines of text. form-escp: The form header for a printer in Epson emulation. form-pdf: The form header as a PDF, true to scale */
        format?:
          | 'json'
          | 'text'
          | 'xml'
          | 'fhir'
          | 'gdt'
          | 'kvdt'
          | 'connector'
          | 'image'
          | 'kvk-asn1'
          | 'kvk-fixed'
          | 'form-text'
          | 'form-escp'
          | 'form-pdf';
        /** @description Character set; each format has its own choice and default */
        charset?: 'utf-8' | 'windows-1252' | 'iso-8859-15' | 'cp437' | 'din-66003';
        /** @description gdt: id of the sender (field 8316) */
        sender?: string;
        /** @description gdt: id of the receiver (field 8315) */
        receiver?: string;
        /** @description gdt, fhir: the practice's number for the patient (field 3000, type MR) */
        patientNumber?: string;
        /** @description fhir: the URI that names the practice's patient numbers */
        patientNumberSystem?: string;
        /** @description Form header: which positions are used */
        layout?: 'kbv' | 'mkt';
        /** @description Form header: id of a configured doctor; the first by default */
        doctor?: string;
        /** @description Form header: false leaves out today's date */
        date?: boolean;
        /** @description Form header, layout mkt: false leaves out the VKNR */
        vknr?: boolean;
        /** @description Form header: number of forms */
        copies?: number;
        /** @description form-pdf: millimetres from the left edge to the first column */
        offsetX?: number;
        /** @description form-pdf: millimetres from the top edge to the first line */
        offsetY?: number;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description How long to wait while another program has the card; 60 by default */
          waitSeconds?: number;
        };
      };
    };
    responses: {
      /** @description The card, in the format asked for: a Card by default, and a CardImage with format=image */
      200: {
        headers: {
          /** @description Id of the insertion; absent from decode */
          'Card-Id'?: string;
          /** @description "true" or "false", as the card's field valid */
          'Card-Valid'?: string;
          /** @description Codes of the card's warnings, separated by commas */
          'Card-Warnings'?: string;
          /** @description "true" for a card from the simulator, else absent */
          'Card-Simulated'?: string;
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Card'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  withdrawRead: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Whether or not that read got a card */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  skip: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description With next: any name that tells apart the programs that share a token */
          consumer?: string;
        };
      };
    };
    responses: {
      /** @description The card is skipped */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  unskip: {
    parameters: {
      query?: {
        /** @description With next: any name that tells apart the programs that share a token */
        consumer?: string;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The card is not skipped */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  getCard: {
    parameters: {
      query?: {
        /** @description json by default. json: The card as JSON. text: The card as one path=value a line. xml: The card as XML, with the names of the JSON. fhir: A FHIR R4 Bundle of Patient and Coverage. gdt: Record 6301 of GDT 2.1. kvdt: The card's KVDT fields. connector: A Konnektor's ReadVSDResponse or ReadKVKResponse. image: The card's raw files as hex, which decode and the simulator take. kvk-asn1: A KVK's template, from tag 60. kvk-fixed: A KVK as a Festformat record of 219 bytes. form-text: The form header as lines of text. form-escp: The form header for a printer in Epson emulation. form-pdf: The form header as a PDF, true to scale */
        format?:
          | 'json'
          | 'text'
          | 'xml'
          | 'fhir'
          | 'gdt'
          | 'kvdt'
          | 'connector'
          | 'image'
          | 'kvk-asn1'
          | 'kvk-fixed'
          | 'form-text'
          | 'form-escp'
          | 'form-pdf';
        /** @description Character set; each format has its own choice and default */
        charset?: 'utf-8' | 'windows-1252' | 'iso-8859-15' | 'cp437' | 'din-66003';
        /** @description gdt: id of the sender (field 8316) */
        sender?: string;
        /** @description gdt: id of the receiver (field 8315) */
        receiver?: string;
        /** @description gdt, fhir: the practice's number for the patient (field 3000, type MR) */
        patientNumber?: string;
        /** @description fhir: the URI that names the practice's patient numbers */
        patientNumberSystem?: string;
        /** @description Form header: which positions are used */
        layout?: 'kbv' | 'mkt';
        /** @description Form header: id of a configured doctor; the first by default */
        doctor?: string;
        /** @description Form header: false leaves out today's date */
        date?: boolean;
        /** @description Form header, layout mkt: false leaves out the VKNR */
        vknr?: boolean;
        /** @description Form header: number of forms */
        copies?: number;
        /** @description form-pdf: millimetres from the left edge to the first column */
        offsetX?: number;
        /** @description form-pdf: millimetres from the top edge to the first line */
        offsetY?: number;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The card, in the format asked for: a Card by default, and a CardImage with format=image */
      200: {
        headers: {
          /** @description Id of the insertion; absent from decode */
          'Card-Id'?: string;
          /** @description "true" or "false", as the card's field valid */
          'Card-Valid'?: string;
          /** @description Codes of the card's warnings, separated by commas */
          'Card-Warnings'?: string;
          /** @description "true" for a card from the simulator, else absent */
          'Card-Simulated'?: string;
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Card'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  acknowledge: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Needed for a record whose content fails the checks */
          discard?: boolean;
        };
      };
    };
    responses: {
      /** @description The terminal has confirmed that this record is erased */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  getRawRecord: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The record as a card image */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['CardImage'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  print: {
    parameters: {
      query?: {
        /** @description Form header: which positions are used */
        layout?: 'kbv' | 'mkt';
        /** @description Form header: id of a configured doctor; the first by default */
        doctor?: string;
        /** @description Form header: false leaves out today's date */
        date?: boolean;
        /** @description Form header, layout mkt: false leaves out the VKNR */
        vknr?: boolean;
        /** @description Form header: number of forms */
        copies?: number;
      };
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /**
           * @description Form header: which positions are used
           * @enum {string}
           */
          layout?: 'kbv' | 'mkt';
          /** @description Form header: id of a configured doctor; the first by default */
          doctor?: string;
          /** @description Form header: false leaves out today's date */
          date?: boolean;
          /** @description Form header, layout mkt: false leaves out the VKNR */
          vknr?: boolean;
          /** @description Form header: number of forms */
          copies?: number;
        };
      };
    };
    responses: {
      /** @description The printer has taken the data */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  decode: {
    parameters: {
      query?: {
        /** @description json by default. json: The card as JSON. text: The card as one path=value a line. xml: The card as XML, with the names of the JSON. fhir: A FHIR R4 Bundle of Patient and Coverage. gdt: Record 6301 of GDT 2.1. kvdt: The card's KVDT fields. connector: A Konnektor's ReadVSDResponse or ReadKVKResponse. image: The card's raw files as hex, which decode and the simulator take. kvk-asn1: A KVK's template, from tag 60. kvk-fixed: A KVK as a Festformat record of 219 bytes. form-text: The form header as lines of text. form-escp: The form header for a printer in Epson emulation. form-pdf: The form header as a PDF, true to scale */
        format?:
          | 'json'
          | 'text'
          | 'xml'
          | 'fhir'
          | 'gdt'
          | 'kvdt'
          | 'connector'
          | 'image'
          | 'kvk-asn1'
          | 'kvk-fixed'
          | 'form-text'
          | 'form-escp'
          | 'form-pdf';
        /** @description Character set; each format has its own choice and default */
        charset?: 'utf-8' | 'windows-1252' | 'iso-8859-15' | 'cp437' | 'din-66003';
        /** @description gdt: id of the sender (field 8316) */
        sender?: string;
        /** @description gdt: id of the receiver (field 8315) */
        receiver?: string;
        /** @description gdt, fhir: the practice's number for the patient (field 3000, type MR) */
        patientNumber?: string;
        /** @description fhir: the URI that names the practice's patient numbers */
        patientNumberSystem?: string;
        /** @description Form header: which positions are used */
        layout?: 'kbv' | 'mkt';
        /** @description Form header: id of a configured doctor; the first by default */
        doctor?: string;
        /** @description Form header: false leaves out today's date */
        date?: boolean;
        /** @description Form header, layout mkt: false leaves out the VKNR */
        vknr?: boolean;
        /** @description Form header: number of forms */
        copies?: number;
        /** @description form-pdf: millimetres from the left edge to the first column */
        offsetX?: number;
        /** @description form-pdf: millimetres from the top edge to the first line */
        offsetY?: number;
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': components['schemas']['CardImage'];
        'application/octet-stream': unknown;
      };
    };
    responses: {
      /** @description The card, in the format asked for: a Card by default, and a CardImage with format=image */
      200: {
        headers: {
          /** @description Id of the insertion; absent from decode */
          'Card-Id'?: string;
          /** @description "true" or "false", as the card's field valid */
          'Card-Valid'?: string;
          /** @description Codes of the card's warnings, separated by commas */
          'Card-Warnings'?: string;
          /** @description "true" for a card from the simulator, else absent */
          'Card-Simulated'?: string;
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Card'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  poll: {
    parameters: {
      query?: {
        /** @description The cursor of the last answer. With it, the poll waits for a change */
        after?: string;
        /** @description Seconds to wait; 25 by default and at most */
        wait?: number;
        /** @description Ask this reader only. Needed for a mobile terminal */
        reader?: string;
        /** @description Asks for the next patient: the service gives each card to this token only once */
        next?: boolean;
        /** @description With next: any name that tells apart the programs that share a token */
        consumer?: string;
        /** @description Passes over a card that may have been in for longer. With next, 120 by default */
        maxAgeSeconds?: number;
        /** @description true has a waiting card read */
        read?: boolean;
        /** @description json by default */
        format?: 'json' | 'text' | 'xml';
        /** @description utf-8 by default */
        charset?: 'utf-8' | 'windows-1252';
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The state, with the card or the problem */
      200: {
        headers: {
          /** @description Id of the insertion; absent from decode */
          'Card-Id'?: string;
          /** @description "true" or "false", as the card's field valid */
          'Card-Valid'?: string;
          /** @description Codes of the card's warnings, separated by commas */
          'Card-Warnings'?: string;
          /** @description "true" for a card from the simulator, else absent */
          'Card-Simulated'?: string;
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Poll'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  events: {
    parameters: {
      query?: {
        /** @description Only this reader. Needed for the records of a mobile terminal */
        reader?: string;
        /** @description For browsers, which cannot set Accept-Language on a socket */
        lang?: 'de' | 'en';
      };
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Each message is one event */
      101: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['GatewayEvent'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  listReaders: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The readers */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            readers: components['schemas']['Reader'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  getReader: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  eject: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  reset: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  listPairings: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The pairings */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            pairings: components['schemas']['Pairing'][];
            /** @description Revoked, but not saved yet: a restart would bring them back */
            unsaved?: components['schemas']['Pairing'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  askForPairing: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Of the application. It may hold no control characters or line breaks */
          name?: string;
          /** @description The application wants to acknowledge mobile records. The approving person decides */
          mayErase?: boolean;
        };
      };
    };
    responses: {
      /** @description The request is waiting for approval */
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['PairingTicket'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  collectToken: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description From the answer to the request */
          secret: string;
        };
      };
    };
    responses: {
      /** @description The token */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['PairingToken'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  approvePairing: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Also grants acknowledging, and so erasing, mobile records */
          mayErase?: boolean;
          /** @description The ids of the only readers that the token sees. Absent means all */
          readers?: string[];
        };
      };
    };
    responses: {
      /** @description The pairing */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Pairing'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  removePairing: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description It is gone */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  listPrograms: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The programs, without their tokens */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            programs: components['schemas']['Program'][];
            /** @description Revoked, but not saved yet: a restart would bring them back */
            unsaved?: components['schemas']['Program'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  createProgram: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description Of the program; no two have the same. It may hold no control characters or line breaks */
          name: string;
          /** @description Also grants acknowledging, and so erasing, mobile records */
          mayErase?: boolean;
          /** @description The ids of the only readers that the token sees. Absent means all */
          readers?: string[];
        };
      };
    };
    responses: {
      /** @description The program and its token */
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['ProgramToken'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  revokeProgram: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description It is gone */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  getSettings: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The settings in effect */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Settings'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  changeSettings: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description PC/SC readers with one of these in their name are left alone */
          ignoreReaders?: string[];
          /** @description The first is the default */
          doctors?: components['schemas']['Doctor'][];
          /** @description PDF: from the left edge to the first column */
          offsetXMm?: number;
          /** @description PDF: from the top edge to the first line */
          offsetYMm?: number;
        };
      };
    };
    responses: {
      /** @description The settings in effect */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Settings'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  listPorts: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Known terminals first */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            ports: components['schemas']['Port'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  addTerminal: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description From the list of ports */
          portId: string;
          /** @description 9600 by default */
          baud?: number;
          /**
           * @description Even by default
           * @enum {string}
           */
          parity?: 'even' | 'none' | 'odd';
        };
      };
    };
    responses: {
      /** @description The settings in effect */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Settings'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  removeTerminal: {
    parameters: {
      query?: never;
      header?: never;
      path: {
        id: string;
      };
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The settings in effect */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Settings'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  health: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Always, while the process serves */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Health'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  about: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The same for every origin */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['About'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  status: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The status */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Status'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  trace: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description Oldest first */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            commands: components['schemas']['TraceEntry'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  doctor: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The findings */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            findings: components['schemas']['Finding'][];
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  supportZip: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description A zip file */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/zip': unknown;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  metrics: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description In the text format */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'text/plain': string;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  openapi: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description OpenAPI 3.0 */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': unknown;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  console: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The same for everybody */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'text/html': string;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  consoleScript: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The same for everybody */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'text/javascript': string;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  consoleStyle: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The same for everybody */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'text/css': string;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  consoleIcon: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The same for everybody */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'image/svg+xml': string;
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  makeConsoleCode: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The code */
      201: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            /** @description A secret */
            code: string;
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  signIn: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description From the link */
          code: string;
        };
      };
    };
    responses: {
      /** @description The session */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            /** @description Of the session */
            token: string;
            /** @description ISO 8601 */
            expiresAt: string;
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  signOut: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The session has ended */
      204: {
        headers: {
          [name: string]: unknown;
        };
        content?: never;
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  prove: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description 32 random bytes */
          nonce: string;
          /** @description Of the lines "caller" and the nonce */
          proof: string;
        };
      };
    };
    responses: {
      /** @description The proof */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': {
            /** @description Address and port on which the service took this connection */
            endpoint: string;
            /** @description Of the lines "service", the nonce and the endpoint. Absent for an unknown token */
            proof?: string;
          };
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  getSimulator: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description What the simulator offers */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Simulator'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateInsertion: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Name of an invented card; egk by default */
          sample?: string;
          /** @description Any card image, instead of a sample */
          image?: unknown;
        };
      };
    };
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateRemoval: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateFault: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          /** @description Name of a fault */
          fault: string;
        };
      };
    };
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateStoring: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Name of an invented card; egk by default */
          sample?: string;
          /** @description Any card image, instead of a sample */
          image?: unknown;
        };
      };
    };
    responses: {
      /** @description What the simulator offers */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Simulator'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateLocking: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody: {
      content: {
        'application/json': {
          locked: boolean;
        };
      };
    };
    responses: {
      /** @description What the simulator offers */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Simulator'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateKonnektorInsertion: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: {
      content: {
        'application/json': {
          /** @description Name of an invented card; egk by default */
          sample?: string;
          /** @description Any card image, instead of a sample */
          image?: unknown;
          /** @description What an online check of it gives; 2 by default */
          onlineResult?: number;
          /** @description How long each read of it takes; 0 by default. A real one takes 4 to 6 */
          readSeconds?: number;
        };
      };
    };
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
  simulateKonnektorRemoval: {
    parameters: {
      query?: never;
      header?: never;
      path?: never;
      cookie?: never;
    };
    requestBody?: never;
    responses: {
      /** @description The reader */
      200: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/json': components['schemas']['Reader'];
        };
      };
      /** @description A problem */
      default: {
        headers: {
          [name: string]: unknown;
        };
        content: {
          'application/problem+json': components['schemas']['Problem'];
        };
      };
    };
  };
}

export type KnownReason =
  | 'kvk-inconsistent'
  | 'kvk-unreadable'
  | 'memory-card-unsupported'
  | 'vsd-update-incomplete'
  | 'vsd-corrupt'
  | 'vsd-version-unsupported'
  | 'egk-outdated'
  | 'egk-version-unsupported'
  | 'egk-blocked'
  | 'egk-unreadable'
  | 'card-unsupported'
  | 'card-mute'
  | 'can-required'
  | 'can-wrong'
  | 'card-removed'
  | 'no-card'
  | 'card-forgotten'
  | 'card-already-read'
  | 'card-unknown'
  | 'several-cards'
  | 'reader-unknown'
  | 'reader-busy'
  | 'reader-unavailable'
  | 'reader-timeout'
  | 'reader-fault'
  | 'terminal-locked'
  | 'erase-failed'
  | 'not-a-mobile-record'
  | 'discard-required'
  | 'record-not-transferred'
  | 'konnektor-refused'
  | 'format-unavailable'
  | 'request-invalid'
  | 'unauthorized'
  | 'forbidden'
  | 'too-large'
  | 'headers-too-large'
  | 'request-timeout'
  | 'too-many-requests'
  | 'route-unknown'
  | 'pairing-pending'
  | 'pairing-unknown'
  | 'printer-unavailable'
  | 'not-saved'
  | 'service-unavailable'
  | 'internal-error';
