import { FieldError, Fields, parseEmbedded } from '../../../core/model/fields.js';
import { type Group, GROUPS } from '../../../core/model/records.js';

const VERSION = 1;
const RECORDS_IN_A_PIECE = 500;

export type SavedRecords = Readonly<Record<Group, readonly unknown[]>>;

export interface SavedSource {
  readonly source: string;
  readonly scope: string;
  readonly records: SavedRecords;
}

export interface Snapshot {
  readonly namespace: string;
  /** Epoch ms. */
  readonly savedAt: number;
  readonly sources: readonly SavedSource[];
}

function* formatList(records: readonly unknown[]): Generator<string> {
  for (let at = 0; at < records.length; at += RECORDS_IN_A_PIECE) {
    yield (at > 0 ? ',' : '') + JSON.stringify(records.slice(at, at + RECORDS_IN_A_PIECE)).slice(1, -1);
  }
}

/** The JSON text in pieces, each made when it is asked for, so that requests are served while it is written. */
export function* formatSnapshot({ namespace, savedAt, sources }: Snapshot): Generator<string> {
  const unclosed = (fields: object) => JSON.stringify(fields).slice(0, -1);
  yield `${unclosed({ version: VERSION, namespace, savedAt })},"sources":[`;
  for (const [index, { source, scope, records }] of sources.entries()) {
    yield `${index > 0 ? ',' : ''}${unclosed({ source, scope })},"records":{`;
    for (const group of GROUPS) {
      yield `"${group}":[`;
      yield* formatList(records[group]);
      yield group === GROUPS.at(-1) ? ']}}' : '],';
    }
  }
  yield ']}';
}

function savedSource(fields: Fields): SavedSource {
  const groups = fields.object('records');
  // A missing group would silently lift the guards in it.
  for (const group of GROUPS) if (!Array.isArray(groups.raw[group])) throw groups.wrong(group, 'a list');
  return { source: fields.text('source'), scope: fields.text('scope'), records: groups.raw as SavedRecords };
}

/** Throws an error whose message says why the file cannot be used, and quotes nothing from it. */
export function parseSnapshot(text: string): Snapshot {
  try {
    const fields = new Fields(parseEmbedded(text, 'it'), '');
    const version = fields.number('version', 0);
    if (version > VERSION) throw new Error(`has format version ${version}, and this Yugate reads ${VERSION}`);
    if (version !== VERSION) throw fields.wrong('version', String(VERSION));
    if (!fields.has('sources')) throw fields.wrong('sources', 'a list');
    const savedAt = fields.number('savedAt', NaN);
    if (Number.isNaN(new Date(savedAt).getTime())) throw fields.wrong('savedAt', 'a time');
    return { namespace: fields.text('namespace'), savedAt, sources: fields.objects('sources').map(savedSource) };
  } catch (error) {
    throw error instanceof FieldError ? new Error(`is damaged: ${error.message}`) : error;
  }
}
