import type { NotRunning } from '../../core/routing/table-compiler.js';
import type { BufferUsage } from '../proxy/index.js';
import type { SourceStatus } from '../sync/index.js';
import type { RoutesWithoutUpstream, UpstreamState } from '../upstream-check/index.js';

/** A sync source, or the routes file. */
export interface RouteSource extends Omit<SourceStatus, 'state'> {
  readonly state: SourceStatus['state'] | 'loaded' | 'refused';
}

/** What the metrics and the console read of the status document. A module that is off has no section. */
export interface StatusSections {
  readonly upstreams?: readonly UpstreamState[];
  readonly routesWithoutUpstream?: RoutesWithoutUpstream;
  readonly sync?: readonly SourceStatus[];
  readonly routesFile?: { readonly state: string; readonly loadedAt: string; readonly errors: readonly string[] };
  readonly certificates?: readonly { readonly name: string; readonly state: string; readonly expiresAt: string }[];
  readonly notRunning?: readonly NotRunning[];
  readonly metrics?: { readonly port: number; readonly listening: boolean; readonly error?: string };
  readonly buffers?: readonly BufferUsage[];
}

export function sourcesOf({ sync = [], routesFile }: StatusSections): readonly RouteSource[] {
  if (!routesFile) return sync;
  const stale = routesFile.state === 'stale';
  const last = { lastChangeAt: Date.parse(routesFile.loadedAt), lastError: routesFile.errors[0] };
  return [...sync, { source: 'file', state: stale ? 'refused' : 'loaded', stale, ...last }];
}
