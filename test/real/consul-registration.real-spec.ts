import { startGateway } from '../support/gateway.js';
import { LOOPBACK, until } from '../support/net.js';
import { itKeepsItsRegistration } from '../support/registration.js';
import { startConsul } from './support/consul.js';
import { INSTALL_TIMEOUT_MS } from './support/install.js';

describe('registration in a Consul with ACLs', () => {
  const props = { checkTtl: 2, tags: 'edge,eu', token: undefined };
  let consul;

  const instancesOf = (name) => consul.call('GET', `health/service/${name}`);
  const read = async (name, address) => {
    const passing = await consul.call('GET', `health/service/${name}?passing`);
    return passing.find(({ Service }) => Service.ID === `${name}-${address}`)?.Service.Meta.nodeData;
  };
  const remove = (name, address) => consul.call('PUT', `agent/service/deregister/${name}-${address}`);
  const startRegistered = (name) => {
    const register = { enabled: true, registerType: 'consul', serverLists: consul.address };
    return startGateway({
      settings: { 'shenyu.register': { ...register, props: { ...props, name, maxSleepTime: 500 } } },
    });
  };

  beforeAll(async () => {
    consul = await startConsul({ acl: {} });
    props.token = await consul.createToken('service_prefix "edge" { policy = "write" }');
  }, INSTALL_TIMEOUT_MS);

  itKeepsItsRegistration({ type: 'consul', getServer: () => consul, props, read, remove });

  it('leaves no service behind', () => until(async () => expect(await instancesOf('edge')).toStrictEqual([])));

  it('passes its check again after the agent restarts, and fails it once the gateway is killed', async () => {
    const gateway = await startRegistered('edge-2');
    const entry = () => read('edge-2', `${LOOPBACK}:${gateway.port}`);
    const reaches = (state) => until(async () => expect((await gateway.status()).registration.state).toBe(state));
    await reaches('registered');
    await consul.stop('SIGKILL');
    await reaches('registering');
    await consul.start();
    await reaches('registered');
    await until(async () => expect(await entry()).toBeTruthy(), 60_000);
    await gateway.stop();
    await until(async () => expect(await entry()).toBeUndefined(), 60_000);
    const [{ Service }] = await instancesOf('edge-2');
    expect(Service).toMatchObject({ Address: LOOPBACK, Port: gateway.port, Tags: ['edge', 'eu'] });
  });

  it('reports a name that its token may not write, and never shows the token', async () => {
    const gateway = await startRegistered('vault');
    const refused = { state: 'registering', lastError: `${consul.address} answered service/register with HTTP 403` };
    await until(async () => expect((await gateway.status()).registration).toMatchObject(refused));
    expect(gateway.output()).not.toContain(props.token);
  });
});
