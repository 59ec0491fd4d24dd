/** Each is far above what a practice needs. docs/developers/api.md states them, and what a client sees past each. */
export const LIMITS = {
  bodyBytes: 256 * 1024,
  bodyBytesWithoutToken: 4 * 1024,
  headerBytes: 16 * 1024,
  /** For a TLS handshake, and again for the head and body of a request to arrive. */
  requestMs: 10_000,
  /** Between the requests of a connection. */
  idleMs: 72_000,
  /** For each address that the service listens on. */
  connections: 4096,
  /** Requests of one connection that are not answered yet. */
  pipelined: 100,
  /** Requests that wait behind another one, over all connections. */
  pipelinedInAll: 2000,
  /** How long one with a large body may wait so. */
  pipelinedBodyMs: 1000,
  waitingRequests: 256,
  readWaitSeconds: 600,
  pollWaitSeconds: 25,
  sockets: 2048,
  messageBytes: 4096,
  authenticateMs: 5000,
  /** Events that a socket has not taken yet, beyond what the operating system buffers. */
  backlogBytes: 64 * 1024,
  heartbeatMs: 15_000,
};
