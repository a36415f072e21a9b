import type { Command } from 'commander';
import { FieldError, Fields } from '../core/model/fields.js';
import type { Explanation } from '../modules/management/index.js';
import { CommandError } from './command-error.js';
import { configOption, loadNamedConfig } from './config-option.js';
import { callGateway, type GatewayOptions, keyOption, urlOption } from './gateway-client.js';

interface Options extends GatewayOptions {
  readonly config?: string;
  readonly header?: string[];
  readonly from?: string;
  readonly json?: boolean;
}

const EXAMPLES = `
Examples:
  yugate explain GET /shop/1 -H 'x-tier: gold'
  YUGATE_KEY=... yugate explain --url http://127.0.0.1:9195 POST https://shop.example.com/orders`;

async function explain(method: string, target: string, options: Options): Promise<Explanation> {
  const given = { method, target, headers: options.header, peerAddress: options.from };
  const { explainFromFiles, parseExplainRequest } = await import('../modules/management/index.js');
  let request;
  try {
    request = parseExplainRequest(new Fields(given));
  } catch (error) {
    throw error instanceof FieldError ? new CommandError(error.message) : error;
  }
  if (options.url !== undefined) return (await callGateway(options, '/yugate/explain', given)) as Explanation;
  return explainFromFiles(await loadNamedConfig(options.config), request);
}

export function addExplainCommand(program: Command): void {
  program
    .command('explain')
    .description('show what the gateway would do with a request, without calling an upstream')
    .argument('<method>', 'such as GET')
    .argument('<target>', 'a path with its query, or a URL; ws:// is a websocket handshake')
    .option('-H, --header <line>', 'a header; may be repeated', (line, earlier: string[] = []) => [...earlier, line])
    .option('--from <address>', "the client's IP address (default: 127.0.0.1)")
    .addOption(configOption().conflicts('url'))
    .addOption(urlOption())
    .addOption(keyOption())
    .option('--json', 'print the explanation as JSON')
    .addHelpText('after', EXAMPLES)
    .action(async (method: string, target: string, options: Options) => {
      const explanation = await explain(method, target, options);
      const { explanationText } = await import('./explanation-text.js');
      console.log(options.json ? JSON.stringify(explanation, null, 2) : explanationText(explanation));
    });
}
