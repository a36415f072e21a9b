import { startUpstream } from '#test/support/net.js';
import { RegisterProps } from '../register.config.js';
import { joinConsul } from './consul.registry.js';

describe('joinConsul', () => {
  it("takes no other server's 200 for a registration", async () => {
    const other = await startUpstream('<html>Please sign in</html>');
    const instance = { appName: 'edge', host: '127.0.0.1', port: 9195 };
    const config = { serverLists: [other.address], props: new RegisterProps() };
    const attempt = { pick: ([first]) => first, signal: new AbortController().signal };
    await expect(joinConsul(instance, config, attempt)).rejects.toThrow(/with a page, so it is not a Consul agent/);
  });
});
