export interface UpstreamStatus {
  readonly origin: string;
  readonly healthy: boolean;
  readonly ejected: boolean;
  readonly probed: boolean;
  readonly inFlight: number;
}

export interface SyncStatus {
  readonly source: string;
  readonly state: string;
  readonly stale: boolean;
  readonly lastChangeAt?: string | number;
  readonly lastContactAt?: string | number;
  readonly lastError?: string;
  readonly unreadable?: readonly { readonly key: string; readonly message: string }[];
}

/** What the metrics and the console read of the status document. A module that is off has no section. */
export interface StatusSections {
  readonly upstreams?: readonly UpstreamStatus[];
  readonly sync?: readonly SyncStatus[];
  readonly routesFile?: { readonly state: string; readonly loadedAt?: string; readonly errors: readonly string[] };
  readonly notRunning?: readonly { readonly name: string; readonly message: string }[];
}

/** Every place that routes come from, the routes file among them. */
export function sourcesOf({ sync = [], routesFile }: StatusSections): readonly SyncStatus[] {
  if (!routesFile) return sync;
  const stale = routesFile.state === 'stale';
  const state = stale ? 'refused' : 'loaded';
  return [
    ...sync,
    { source: 'file', state, stale, lastChangeAt: routesFile.loadedAt, lastError: routesFile.errors[0] },
  ];
}
