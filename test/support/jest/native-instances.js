// Jest gives each test file its own `Error` and `Promise`, while Node's modules go on using the process's. Without
// this, `error instanceof Error` would be false in a test, for an error from Node, where in production it is true.
import { types } from 'node:util';

const inherits = Function.prototype[Symbol.hasInstance];

for (const [constructor, isNative] of [
  [Error, types.isNativeError],
  [Promise, types.isPromise],
]) {
  Object.defineProperty(constructor, Symbol.hasInstance, {
    value(candidate) {
      return inherits.call(this, candidate) || (this === constructor && isNative(candidate));
    },
  });
}
