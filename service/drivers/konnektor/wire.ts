/** The way to a Konnektor: HTTPS in a practice, a function call in the demo. */

/** It has no host, since a wire leads to the configured one alone. */
export interface Endpoint {
  /** Absent for that of the setting. */
  port?: number;
  path: string;
}

export interface WireRequest {
  /** Absent for the service directory. */
  call?: { endpoint: Endpoint; action: string; xml: string };
  /** The calls of the watch have a connection of their own, so that no read holds them up. */
  watching: boolean;
  /** It changes nothing, and may be sent again if a kept connection turns out to be dead. */
  repeatable: boolean;
}

export interface Reply {
  status: number;
  text: string;
}

export interface Wire {
  /** How often the connection of the watch has ended unannounced, as it does when a Konnektor restarts. */
  readonly breaks: number;
  /** Rejects with a ProblemError, or with the reason of the signal. */
  send(request: WireRequest, signal: AbortSignal): Promise<Reply>;
  /** Drops secrets and all connections but those of running reads. The next request begins afresh. */
  reset(): void;
  /** Also breaks off running reads. */
  close(): void;
}
