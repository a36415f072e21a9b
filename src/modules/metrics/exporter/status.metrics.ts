import { GROUPS } from '../../../core/model/records.js';
import type { UpstreamState } from '../../upstream-check/index.js';
import { type RouteSource, sourcesOf } from '../status-sections.js';
import { gauge } from './metric-providers.js';

// The metrics that repeat parts of the status document.

const SYNC_STATES = ['connecting', 'connected', 'disconnected'];

const upstreamGauge = (name: string, help: string, valueOf: (upstream: UpstreamState) => number | boolean) =>
  gauge({
    name,
    help,
    labelNames: ['upstream'],
    read: ({ status: { upstreams = [] } }) =>
      upstreams.map((upstream) => ({ labels: { upstream: upstream.origin }, value: Number(valueOf(upstream)) })),
  });

/** A source for which `valueOf` gives undefined has no sample. */
const sourceGauge = (name: string, help: string, valueOf: (source: RouteSource) => number | boolean | undefined) =>
  gauge({
    name,
    help,
    labelNames: ['source'],
    read: ({ status }) =>
      sourcesOf(status).flatMap((source) => {
        const value = valueOf(source);
        return value === undefined ? [] : { labels: { source: source.source }, value: Number(value) };
      }),
  });

const ageOf = (time: number | undefined): number | undefined =>
  time === undefined ? undefined : Math.max(0, Date.now() - time) / 1000;

export const STATUS_METRICS = [
  upstreamGauge('yugate_upstream_healthy', '0 while the probes find the upstream down.', (it) => it.healthy),
  upstreamGauge('yugate_upstream_ejected', '1 while it is left out after connection failures.', (it) => it.ejected),
  upstreamGauge('yugate_upstream_requests_in_flight', 'Calls to the upstream now under way.', (it) => it.inFlight),
  gauge({
    name: 'yugate_routes_without_upstream',
    help: 'Routes none of whose upstreams can take a request.',
    read: ({ status }) => status.routesWithoutUpstream?.total ?? 0,
  }),
  gauge({
    name: 'yugate_sync_state',
    help: '1 for the state that the source is in.',
    labelNames: ['source', 'state'],
    read: ({ status: { sync = [] } }) =>
      sync.flatMap(({ source, state: current }) =>
        SYNC_STATES.map((state) => ({ labels: { source, state }, value: Number(state === current) })),
      ),
  }),
  sourceGauge('yugate_sync_stale', '1 while the routes in force may be behind the source.', (it) => it.stale),
  sourceGauge('yugate_sync_change_age_seconds', 'Time since the last change.', (it) => ageOf(it.lastChangeAt)),
  sourceGauge('yugate_sync_contact_age_seconds', 'Time since the source was heard.', (it) => ageOf(it.lastContactAt)),
  gauge({
    name: 'yugate_tls_certificate_expiry_timestamp_seconds',
    help: 'When the certificate in use expires, in seconds since 1970.',
    labelNames: ['name'],
    read: ({ status: { certificates = [] } }) =>
      certificates.map(({ name, expiresAt }) => ({ labels: { name }, value: Date.parse(expiresAt) / 1000 })),
  }),
  gauge({
    name: 'yugate_tls_certificate_stale',
    help: '1 while the files on disk are refused and their last good version serves.',
    labelNames: ['name'],
    read: ({ status: { certificates = [] } }) =>
      certificates.map(({ name, state }) => ({ labels: { name }, value: Number(state === 'stale') })),
  }),
  gauge({
    name: 'yugate_rejected_records',
    help: 'Records that are not in force as written.',
    labelNames: ['group'],
    read: ({ problems }) =>
      GROUPS.map((group) => ({ labels: { group }, value: problems.filter((it) => it.group === group).length })),
  }),
  gauge({
    name: 'yugate_plugins_not_running',
    help: 'Plugins that are configured but cannot run.',
    read: ({ status }) => status.notRunning?.length ?? 0,
  }),
  gauge({
    name: 'yugate_buffered_bytes',
    help: 'Bytes of bodies that the workers hold in memory.',
    read: ({ status: { buffers = [] } }) => buffers.reduce((sum, { usedBytes }) => sum + usedBytes, 0),
  }),
  gauge({
    name: 'yugate_buffer_budget_bytes',
    help: "The sum of the workers' budgets for buffered bodies.",
    read: ({ status: { buffers = [] } }) => buffers.reduce((sum, { limitBytes }) => sum + limitBytes, 0),
  }),
];
