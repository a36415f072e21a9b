import { isObject } from '../../../core/model/fields.js';
import { pluginRecord, type RoutesFile } from '../format/routes-shape.js';
import { embed, type RecordBuilder } from './record-builder.js';
import { ANSWERING } from './short-route.js';

/** Just before the proxies. In their built-in places, mock and redirect would answer before the route's guards ran. */
const AFTER_GUARDS = 199.9;

/** A record for each entry of `plugins`, and an enabled one for every other plugin that a selector of the file uses. */
export function addPluginRecords(file: RoutesFile, builder: RecordBuilder): void {
  const sortOf = (name: string) =>
    ANSWERING.includes(name) && file.routes?.some(({ plugins }) => plugins?.has(name)) ? { sort: AFTER_GUARDS } : {};

  for (const [name, entry] of file.plugins ?? []) {
    if (entry === 'external') continue;
    const path = ['plugins', name];
    const given = isObject(entry) ? entry : { enabled: entry ?? true };
    const { enabled: _enabled, sort: _sort, hasJar: _hasJar, ...inline } = given;
    const own = Object.entries(given).filter(([key]) => 'config' in given || !Object.hasOwn(inline, key));
    const { config = inline, ...fields } = pluginRecord.read(Object.fromEntries(own), path, builder.faults);
    const text = embed(config);
    builder.add(
      'PLUGIN',
      name,
      { name, enabled: true, ...sortOf(name), ...fields, config: text === '{}' ? '' : text },
      path,
    );
  }

  const recorded = new Set(file.plugins?.keys());
  for (const { id, pluginName: name } of builder.records.SELECTOR) {
    if (recorded.has(name)) continue;
    recorded.add(name);
    const path = builder.pathOf('SELECTOR', id);
    const place = path[0] === 'routes' ? [...path, 'plugins', name] : path;
    builder.add('PLUGIN', name, { name, enabled: true, ...sortOf(name), config: '' }, place);
  }
}
