import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { ROOT } from './gateway.js';

const FOLDER = join(ROOT, 'docker/kubernetes');
const SCHEMA_PREFIXES = {
  v1: 'CoreV1',
  'apps/v1': 'AppsV1',
  'autoscaling/v2': 'AutoscalingV2',
  'policy/v1': 'PolicyV1',
};

/** The manifests by kind, read as kubectl reads them: as YAML 1.1, where `on` and `no` are booleans. */
export function readManifests() {
  const all = readdirSync(FOLDER).map((name) => parse(readFileSync(join(FOLDER, name), 'utf8'), { version: '1.1' }));
  return Object.fromEntries(all.map((manifest) => [manifest.kind, manifest]));
}

/** Puts the path of every field in `unread`, and takes it out when it is read. */
function watched(value, path, unread) {
  if (typeof value !== 'object' || value === null) return value;
  const copy = Array.isArray(value) ? [] : {};
  for (const [key, inner] of Object.entries(value)) {
    unread.add(`${path}/${key}`);
    copy[key] = watched(inner, `${path}/${key}`, unread);
  }
  return new Proxy(copy, { get: (target, key) => (unread.delete(`${path}/${String(key)}`), target[key]) });
}

/**
 * The faults of a manifest by the Kubernetes API's own schemas. Those allow unknown fields, as `kubectl --validate=strict`
 * does not; but their compiled validators read every field that they know, so one that was never read is unknown.
 */
export async function schemaFaults(manifest) {
  const schema = `IoK8sApi${SCHEMA_PREFIXES[manifest.apiVersion]}${manifest.kind}`;
  const { validate } = await import(`kubernetes-models/_schemas/${schema}`);
  const unread = new Set();
  validate(watched(manifest, '', unread));
  const wrong = (validate.errors ?? []).map(({ instancePath, keyword }) => `${instancePath}: ${keyword}`);
  return [...wrong, ...[...unread].map((path) => `${path}: unknown`)];
}
