import { type Settings, splitList } from '../sources/settings.js';
import { type Entry, segmentsOf, type Source } from '../sources/source.js';
import { ALLOWED_ORIGIN, type Renaming, renamingFor } from './renamed-keys.js';

function renamed(entry: Entry, { from, to, isSection }: Renaming): Entry {
  const rest = isSection ? segmentsOf(entry.key).slice(segmentsOf(from).length) : [];
  return { ...entry, key: [to, ...rest].join('.'), formerKey: entry.key };
}

/**
 * ShenYu 2.4 sent its `*` as it stood, and a browser never sends cookies under that. Yugate answers with the caller's
 * own origin, so the old file's `allowCredentials: true` would now open signed-in users' data to every site.
 */
function withoutCredentials(entry: Entry): Entry {
  return { key: 'shenyu.cross.allowCredentials', text: 'false', where: entry.where };
}

const ANY_ORIGIN_NOTE =
  ', and without credentials, which browsers refused under the old "*"; to choose for yourself, replace it with allowedAnyOrigin: true';

/** Gives old keys their present names, with a warning for each renaming. Within one source, the present name wins. */
export function renameOldKeys(source: Source, settings: Settings, warnings: string[]): Source {
  const moved: Entry[] = [];
  const kept: Entry[] = [];
  const forced: Entry[] = [];
  const told = new Set<Renaming>();
  for (const entry of source) {
    const renaming = entry.text === '' ? undefined : renamingFor(entry.key);
    // A no-break space after a colon turns a section into such a text, and that must stay a fault.
    if (!renaming || /[\xa0\u3000\uff1a]/.test(entry.text)) {
      kept.push(entry);
      continue;
    }
    moved.push(renamed(entry, renaming));
    const isAnyOrigin = renaming.from === ALLOWED_ORIGIN && splitList(settings.expanded(entry) ?? '').includes('*');
    if (isAnyOrigin) forced.push(withoutCredentials(entry));
    if (told.has(renaming)) continue;
    told.add(renaming);
    const note = isAnyOrigin ? ANY_ORIGIN_NOTE : '';
    warnings.push(`${entry.where}: ${renaming.from} is from an older ShenYu, and is read as ${renaming.to}${note}`);
  }
  return [...moved, ...kept, ...forced];
}
