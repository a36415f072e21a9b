import { compileRoutes } from '../compile-routes.js';

describe('the routes as they were written', () => {
  it('a JSON file has its lines too, whatever brackets its strings and other lists hold', () => {
    const text = `{ "metadata": [{ "path": "/m" }], "anchors": { "routes": [{}] },
      "routes": [
        { "name": "a \\" [{", "path": ["/a", "/b"], "upstreams": [{ "url": "h:1" }] },

        { "path": "/c",
          "upstreams": "h:1" }
      ] }`;
    const { written } = compileRoutes('routes.json', text, {});
    expect(written.map(({ line, selectorIds }) => [line, selectorIds.length])).toStrictEqual([
      [3, 2],
      [5, 1],
    ]);
  });
});
