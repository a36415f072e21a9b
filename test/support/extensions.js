// Gateways with an extension folder that a test edits.

import { rmSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { onCleanup } from './cleanup.js';
import { startGateway, writeFiles } from './gateway.js';

const inFolder = (files) => Object.fromEntries(Object.entries(files).map(([name, text]) => [`ext-lib/${name}`, text]));

/** The text of a plugin object. `rest` is more of its members. */
export const pluginText = (name, rest) => `{ name: '${name}', order: 30, ${rest} }`;

/** Members of a global plugin that answers `/<name>` with the value of `expression`. */
export const answering = (name, expression) =>
  `global: true, async onRequest(x) { if (x.path === '/${name}') return { status: 200, body: String(${expression}) }; }`;

/** A whole module with such a plugin. `head` goes before it, and `rest` inside. */
export const simple = (name, expression, { head = '', rest = '' } = {}) =>
  `${head}\nexport default ${pluginText(name, `${answering(name, expression)}, ${rest}`)};`;

/** Adds `deploy(files)`, where null removes one, which scans and gives the result by file name; and `logged(text)`. */
export async function startWithExtensions(extensions, options = {}) {
  const settings = { 'shenyu.extPlugin.path': 'ext-lib', 'shenyu.extPlugin.scheduleDelay': 3600, ...options.settings };
  const gateway = await startGateway({ ...options, settings, files: { ...options.files, ...inFolder(extensions) } });
  const write = (files) => {
    for (const [name, text] of Object.entries(inFolder(files))) {
      if (text === null) rmSync(join(gateway.dir, name), { recursive: true });
      else writeFiles(gateway.dir, { [name]: text });
    }
  };
  const deploy = async (files = {}) => {
    write(files);
    const { body } = await gateway.keyed('/yugate/extensions/scan', {}).expect(200);
    return Object.fromEntries(body.map((entry) => [entry.file, entry]));
  };
  return { ...gateway, write, deploy, logged: (text) => gateway.output().split(text).length - 1 };
}

/** Requests `path` on several connections until the returned function is called, which gives every reply. */
export function keepRequesting(gateway, path, connections = 4) {
  const agent = new http.Agent({ keepAlive: true });
  const replies = [];
  let isOn = true;
  const loops = Array.from({ length: connections }, async () => {
    while (isOn) {
      const { status, text } = await gateway.sendRaw(path, { agent }).catch((error) => ({ text: error.message }));
      replies.push(`${status} ${text}`);
    }
  });
  const stop = async () => {
    isOn = false;
    await Promise.all(loops);
    agent.destroy();
    return replies;
  };
  onCleanup(stop);
  return stop;
}
