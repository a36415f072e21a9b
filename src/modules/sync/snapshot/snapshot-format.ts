import { FieldError, Fields, parseEmbedded } from '../../../core/model/fields.js';
import { type Group, GROUPS } from '../../../core/model/records.js';

const VERSION = 1;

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

export const formatSnapshot = (snapshot: Snapshot): string => JSON.stringify({ version: VERSION, ...snapshot });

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
