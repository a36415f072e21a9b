import { TestEnvironment } from 'jest-environment-node';
import { closeScope } from '../cleanup.js';

/** Gives each `describe` block and each test a scope for `onCleanup`. So tests must not be `concurrent`. */
export default class CleanupEnvironment extends TestEnvironment {
  #scopes = [];

  async setup() {
    await super.setup();
    this.global.cleanupScopes = this.#scopes;
  }

  async handleTestEvent({ name, test }, state) {
    if (name === 'run_describe_start' || name === 'test_started') this.#scopes.push([]);
    if (name !== 'run_describe_finish' && name !== 'test_done') return;
    await closeScope(this.#scopes.pop()).catch((error) => (test?.errors ?? state.unhandledErrors).push(error));
  }
}
