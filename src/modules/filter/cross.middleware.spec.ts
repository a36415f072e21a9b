import { HeaderList } from '../../core/exchange/header-list.js';
import { CrossConfig } from './cross.config.js';
import { CrossMiddleware } from './cross.middleware.js';

const ASKS = ['Access-Control-Request-Method', 'PUT', 'Access-Control-Request-Headers', 'x-app, token,not a name'];

/** The headers of the response to a cross-origin request, where every list in the config has a `*`. */
function respond({ allowCredentials, method, asked = [], given = [] }) {
  const stars = { allowedHeaders: ['*'], allowedExpose: ['x-total', '*'], allowedAnyOrigin: true, allowCredentials };
  const hooks = [];
  const headers = new HeaderList(['Host', 'api.test', 'Origin', 'https://app.test', ...asked]);
  const exchange = { method, scheme: 'http', headers, onHead: (hook) => hooks.unshift(hook) };
  new CrossMiddleware(Object.assign(new CrossConfig(), stars)).use(exchange);
  const response = new HeaderList([...given]);
  for (const hook of hooks) hook(response, 200);
  const [methods, allowed, exposed] = ['allow-methods', 'allow-headers', 'expose-headers'].map((name) =>
    response.get(`access-control-${name}`),
  );
  return { methods, allowed, exposed, vary: response.get('vary') };
}

describe('a * in the CORS lists', () => {
  it('with credentials, a preflight gets what it asked for, and varies by that', () => {
    expect(respond({ allowCredentials: true, method: 'OPTIONS', asked: ASKS })).toMatchObject({
      methods: 'PUT',
      allowed: expect.stringMatching(/,token,.*,ShenYu-Authorization,x-app$/),
      vary: 'Access-Control-Request-Method, Access-Control-Request-Headers, Origin',
    });
  });

  it('with credentials, a response exposes its headers by name, but not its cookies', () => {
    const given = ['X-Page', '2', 'Set-Cookie', 'a=1', 'X-Page', '3'];
    expect(respond({ allowCredentials: true, method: 'GET', given })).toMatchObject({
      exposed: 'x-total,X-Page',
      vary: 'Origin',
    });
  });

  it('without credentials it stays, since browsers then understand it', () => {
    expect(respond({ allowCredentials: false, method: 'OPTIONS', asked: ASKS })).toStrictEqual({
      methods: '*',
      allowed: expect.stringMatching(/,\*$/),
      exposed: 'x-total,*',
      vary: 'Origin',
    });
  });
});
