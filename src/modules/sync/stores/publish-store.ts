import type { Change } from '../../../core/model/changes.js';
import type { Reading, SourceContext } from '../source.js';

export type StoreContext = Pick<SourceContext, 'namespace' | 'publish' | 'reject' | 'accept' | 'held'>;

/** A store without plugins is applied as it is, but makes no gateway ready: a wrong namespace looks just the same. */
export function publishStore(context: StoreContext, changes: Change[], hasPlugins: boolean, reading?: Reading): void {
  if (hasPlugins) context.accept('the store');
  else context.reject('the store', `holds no plugins for the namespace ${context.namespace}`);
  context.publish(changes, { ...reading, isConfiguration: hasPlugins });
}
