import { Injectable } from '@nestjs/common';
import type { NotRunning } from '../../core/routing/table-compiler.js';
import { Lifecycle } from '../runtime/index.js';

/**
 * Keeps the gateway unready while the routes file enables a plugin that nothing provides. One that has selectors does
 * so only from start-up, which stops a rollout: a slip in a later edit of one route must not take every gateway out.
 */
@Injectable()
export class AwaitedPlugins {
  private readonly holds = new Map<string, () => void>();

  constructor(private readonly lifecycle: Lifecycle) {}

  update(notRunning: readonly NotRunning[]): void {
    const { isListening } = this.lifecycle;
    const counts = ({ name, awaited }: NotRunning) =>
      awaited === 'everywhere' || (awaited === 'on its selectors' && (!isListening || this.holds.has(name)));
    const names = notRunning.filter(counts).map(({ name }) => name);
    for (const [name, release] of this.holds) {
      if (names.includes(name)) continue;
      release();
      this.holds.delete(name);
    }
    for (const name of names) {
      if (!this.holds.has(name)) this.holds.set(name, this.lifecycle.holdReadiness(`the plugin ${name}`));
    }
  }
}
