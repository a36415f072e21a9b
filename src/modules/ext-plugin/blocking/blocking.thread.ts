import { settle } from '../../../common/threads/call-result.js';
import { ThreadCopies } from '../../../common/threads/shared-bundle.js';
import { nameThisThread } from '../../../common/threads/thread-name.js';
import { messageOf } from '../../../core/errors/gateway-error.js';
import type { PluginContext } from '../../../core/plugin/plugin-context.js';
import type { Plugin } from '../../../core/plugin/plugin.js';
import { pluginOf } from '../plugin-shape.js';
import { type BlockingJob, type BlockingResult, leaveWaiting, Stage } from './blocking-job.js';
import { CompiledRecords } from './compiled-records.js';
import { contextFrom } from './context-copy.js';
import { changedSince, editsOf, exchangeFrom } from './exchange-copy.js';

nameThisThread();

const copies = new ThreadCopies<{ plugin: Plugin; context: PluginContext; records: CompiledRecords }>(async (copy) => {
  try {
    copy.records.release();
    await copy.plugin.dispose?.();
  } catch (error) {
    copy.context.log.error(`dispose failed on a thread: ${messageOf(error)}`);
  }
});

export default async function run(job: BlockingJob): Promise<BlockingResult> {
  if (!leaveWaiting(job.stage, Stage.running)) return undefined;
  const exchange = exchangeFrom(job.exchange, job.exchangeTarget);
  const outcome = await settle(async () => {
    const { plugin, records } = await copies.get(job.bundle, async (exports) => {
      const plugin = pluginOf(exports)!;
      const context = contextFrom(job.contextTarget);
      await plugin.setup?.(context);
      return { plugin, context, records: new CompiledRecords(plugin) };
    });
    return plugin.onRequest(exchange, {
      ...job.records,
      config: records.valueOf(job.parts.config),
      selector: records.valueOf(job.parts.selector),
      rule: records.valueOf(job.parts.rule),
      upstreams: undefined,
    });
  });
  return { outcome, edits: changedSince(editsOf(exchange), job.exchange) };
}
