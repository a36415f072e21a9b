import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Exchange, Outcome } from '../../core/exchange/exchange.js';
import type { Plugin } from '../../core/plugin/plugin.js';

/** A Connect or Express middleware function. It may declare Express's `Request` and `Response`, and is given those. */
export type ConnectMiddleware = {
  // The parameters of a method are compared in both directions, which is what lets a function ask for those subtypes.
  use(request: IncomingMessage, response: ServerResponse, next: (error?: unknown) => void): unknown;
}['use'];

/** The shape of `NestMiddleware`. */
interface MiddlewareObject {
  readonly use: ConnectMiddleware;
}

export interface MiddlewareOptions extends Pick<Plugin, 'name' | 'order' | 'role'> {
  /** A `(req, res, next)` function, a `NestMiddleware`, or such a class whose constructor takes no argument. */
  readonly use: ConnectMiddleware | MiddlewareObject | (new () => MiddlewareObject);
}

const hasUseMethod = (value: unknown): value is MiddlewareObject =>
  typeof (value as Partial<MiddlewareObject> | undefined)?.use === 'function';

/** A class may also declare `use` as a property, which only its instances have. */
const isClass = (use: object): use is new () => MiddlewareObject =>
  hasUseMethod((use as { prototype?: unknown }).prototype) || /^class\b/.test(Function.prototype.toString.call(use));

function functionOf(name: string, use: MiddlewareOptions['use']): ConnectMiddleware {
  const refuse = (reason: string) => new TypeError(`The middleware of the plugin ${name} ${reason}`);
  if (typeof use !== 'function') {
    if (!hasUseMethod(use)) throw refuse('must be a (req, res, next) function or a NestMiddleware');
    return use.use.bind(use);
  }
  if (isClass(use)) {
    if (use.length > 0) throw refuse('has dependencies, so give an instance of it, from a factory provider');
    return functionOf(name, new use());
  }
  if (use.length > 3) throw refuse('is an error handler, which a gateway never calls');
  return use;
}

/** Makes a plugin that runs Connect, Express or Nest middleware for the requests that its selectors and rules match. */
export function middlewarePlugin({ name, order, role, use }: MiddlewareOptions): Plugin {
  const middleware = functionOf(name, use);
  let run: (exchange: Exchange) => Promise<Outcome>;
  return {
    name,
    order,
    role,
    async setup(context) {
      // The bridge loads Express, which a gateway or a thread without middleware has no use for.
      const { ConnectBridge } = await import('./connect-bridge.js');
      const maxAnswerBytes = Number(context.setting('yugate.limits.bodyBytes'));
      run = (exchange) => ConnectBridge.of(exchange, maxAnswerBytes).run(middleware);
    },
    onRequest: (exchange) => run(exchange),
  };
}
