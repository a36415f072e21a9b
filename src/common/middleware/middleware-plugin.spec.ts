import { middlewarePlugin } from './middleware-plugin.js';

describe('middlewarePlugin', () => {
  class NeedsAService {
    constructor(readonly service) {}
    use() {}
  }

  it.each([
    ['nothing', undefined, /of the plugin auth must be a \(req, res, next\) function/],
    ['an object with no use method', {}, /must be a \(req, res, next\) function/],
    ['a class with no use method', class Empty {}, /must be a \(req, res, next\) function/],
    ['a class with dependencies', NeedsAService, /has dependencies, so give an instance/],
    ['an error handler', (error, _request, _response, next) => next(error), /is an error handler/],
  ])('refuses %s', (_, use, message) => {
    expect(() => middlewarePlugin({ name: 'auth', order: 1, use })).toThrow(message);
  });
});
