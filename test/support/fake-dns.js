// For `node --import`: names under `.test` get the address that the file FAKE_DNS_FILE holds at that moment.
import dns from 'node:dns';
import { readFile } from 'node:fs/promises';

const { lookup } = dns.promises;
dns.promises.lookup = async (name, options) =>
  name.endsWith('.test')
    ? [{ address: await readFile(process.env.FAKE_DNS_FILE, 'utf8'), family: 4 }]
    : lookup(name, options);
