import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { resultOf } from '../../../common/threads/call-result.js';
import { disposedOnThreads, type SharedBundle } from '../../../common/threads/shared-bundle.js';
import { ThreadPool } from '../../../common/threads/thread-pool.js';
import { GatewayError } from '../../../core/errors/gateway-error.js';
import type { Exchange, Outcome } from '../../../core/exchange/exchange.js';
import type { Match, Plugin } from '../../../core/plugin/plugin.js';
import { Log } from '../../runtime/index.js';
import { ExtensionLimitsConfig } from '../ext-plugin.config.js';
import { type BlockingJob, type BlockingResult, leaveWaiting, Stage } from './blocking-job.js';
import { partOf, recordingHooks, valueOf } from './compiled-records.js';
import { contextFunctions } from './context-copy.js';
import { applyEdits, copyOf, exchangeFunctions } from './exchange-copy.js';
import { answerCall, type HostCall, type HostFunctions } from './host-call.js';
import { SchedulerConfig } from './scheduler.config.js';

const ELASTIC_IDLE_MS = 60_000;

/** Runs the `onRequest` of blocking extensions on the threads of `shenyu.scheduler`. */
@Injectable()
export class BlockingScheduler implements OnApplicationShutdown {
  private readonly threads: ThreadPool<BlockingJob, BlockingResult>;
  private readonly targets = new Map<number, HostFunctions>();
  private nextTarget = 0;
  private unfinished = 0;

  constructor(
    private readonly config: SchedulerConfig,
    private readonly limits: ExtensionLimitsConfig,
    private readonly log: Log,
  ) {
    const fixed = config.type === 'fixed' ? (config.threads ?? Infinity) : 0;
    const shape = {
      name: 'shenyu-work',
      entry: new URL('./blocking.thread.js', import.meta.url),
      startThreads: fixed,
      coreThreads: fixed,
      maxThreads: fixed || Infinity,
      idleMs: ELASTIC_IDLE_MS,
      onMessage: (call: HostCall) => void answerCall(call, this.targets.get(call.target)),
    };
    this.threads = new ThreadPool(shape, log);
  }

  offLoop(plugin: Plugin, bundle: SharedBundle): Plugin {
    if (!this.config.enabled) {
      this.log.warn(`The blocking extension ${plugin.name} runs on the event loop: shenyu.scheduler.enabled is false`);
      return plugin;
    }
    const target = this.nextTarget++;
    return {
      ...plugin,
      ...recordingHooks(plugin),
      pure: false,
      setup: async (context) => {
        await plugin.setup?.(context);
        this.targets.set(target, contextFunctions(context));
      },
      onRequest: (exchange, match) => this.run(bundle, target, exchange, match),
      onUnmatched:
        'onUnmatched' in plugin
          ? (exchange, config, missing) => plugin.onUnmatched?.(exchange, valueOf(config), missing)
          : undefined,
      dispose: async () => {
        // What the threads logged in their own `dispose` may still be on its way.
        const onThreads = disposedOnThreads(bundle).then(() => setImmediate(() => this.targets.delete(target)));
        await Promise.all([plugin.dispose?.(), onThreads]);
      },
    };
  }

  onApplicationShutdown(): Promise<void> {
    return this.threads.close();
  }

  private async run(bundle: SharedBundle, contextTarget: number, exchange: Exchange, match: Match): Promise<Outcome> {
    if (this.unfinished >= this.limits.maxBlockingRequests) {
      return new GatewayError(503, 503, 'Too many requests wait for a blocking extension');
    }
    const job: BlockingJob = {
      bundle,
      contextTarget,
      exchangeTarget: this.nextTarget++,
      exchange: copyOf(exchange),
      parts: { config: partOf(match.config), selector: partOf(match.selector), rule: partOf(match.rule) },
      records: { selectorData: match.selectorData, ruleData: match.ruleData },
      stage: new Int32Array(new SharedArrayBuffer(4)),
    };
    const abandon = new AbortController();
    let timer: NodeJS.Timeout | undefined;
    this.targets.set(job.exchangeTarget, exchangeFunctions(exchange));
    this.unfinished++;
    exchange.onEnd(() => {
      if (!this.targets.has(job.exchangeTarget) || leaveWaiting(job.stage, Stage.dropped)) return;
      timer = setTimeout(() => {
        this.log.warn(`Ended a thread that ${bundle.file} still held after its request had ended`);
        abandon.abort();
      }, this.limits.abandonAfterMs);
    });
    try {
      const result = await this.threads.run(job, { signal: abandon.signal });
      if (!result) return new GatewayError(499, 499, 'The request ended while it waited for a thread');
      applyEdits(exchange, result.edits);
      return resultOf(result.outcome) as Outcome;
    } finally {
      this.unfinished--;
      this.targets.delete(job.exchangeTarget);
      clearTimeout(timer);
    }
  }
}
