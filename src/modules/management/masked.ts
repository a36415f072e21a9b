import { isSecretName, maskRecords } from '../../common/secrets/record-secrets.js';
import { emptyRecordSet } from '../../core/model/parse-record.js';
import type { AnyRecord, Group, RecordSet, RecordTypes } from '../../core/model/records.js';

export const MASK = '******';

/** Records are never edited, so one is masked once however often it is shown. */
const known = new WeakMap<AnyRecord, AnyRecord>();

/** The record with `MASK` for each secret. */
export function masked<G extends Group>(group: G, record: RecordTypes[G]): RecordTypes[G] {
  if (!known.has(record)) {
    const alone: RecordSet = { ...emptyRecordSet(), [group]: [record] };
    known.set(record, maskRecords(alone, () => MASK)[group][0]!);
  }
  return known.get(record) as RecordTypes[G];
}

/** Masks the values of credential parameters in a path or URL, but for those that the caller wrote in `ownQuery`. */
export function maskedUrl(url: string, ownQuery: string): string {
  const own = ownQuery.split('&');
  return url
    .replace(/^(\w+:\/\/)[^/?]*@/, `$1${MASK}@`)
    .replace(/(?<=[?&])([^&=?]+)=[^&]+/g, (pair, name: string) =>
      isSecretName(name) && !own.includes(pair) ? `${name}=${MASK}` : pair,
    );
}
