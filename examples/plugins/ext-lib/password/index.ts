// A guard in TypeScript: a route's handle holds a password's hash, and the slow comparison runs on the shared pool.
import { definePlugin, GatewayError, type Tasks } from 'yugate';
import { HASH_BYTES, matches } from './hash.js';

// A task must be a named export of the main file.
export { matches };

const REFUSED = new GatewayError(401, 401, 'Wrong password');
let tasks: Tasks;

export default definePlugin({
  name: 'password',
  order: 25,
  role: 'guard',
  setup(context) {
    tasks = context.tasks;
  },
  compileRule(handle) {
    const hash = Buffer.from(handle.text('scrypt'), 'hex');
    if (hash.length !== HASH_BYTES) throw handle.wrong('scrypt', `${HASH_BYTES} bytes in hex`);
    return { hash, salt: handle.text('salt') };
  },
  async onRequest({ headers }, { rule }) {
    const password = headers.get('X-Password');
    if (password === undefined || !(await tasks.run(matches, { ...rule, password }))) return REFUSED;
    headers.delete('X-Password');
  },
});
