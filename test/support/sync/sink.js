import { bareStore } from './follower.js';
import { NAMESPACE } from './records.js';

/** A record store, with the `context` through which a decoder fills it and the keys that it found `unreadable`. */
export function createSink(namespace = NAMESPACE) {
  const store = bareStore();
  const unreadable = new Set();
  const context = {
    namespace,
    publish: (changes) => store.apply('', changes),
    reject: (key) => unreadable.add(key),
    accept: (key) => unreadable.delete(key),
    held: store.recordsOf,
  };
  return { ...store, unreadable, context };
}
