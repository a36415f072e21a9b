import type { HeaderList } from '../../core/exchange/header-list.js';
import { type Fields, isBlank } from '../../core/model/fields.js';
import type { HandleFields } from '../../core/plugin/handle-fields.js';
import { Handle } from '../../core/plugin/handle.js';
import { definePlugin } from '../../core/plugin/plugin.js';

type Attach = (attachments: Map<string, string>, headers: HeaderList) => void;

const RPC_TYPES = ['dubbo', 'sofa', 'tars', 'grpc', 'motan'] as const;

const ENTRY = {
  generalContextType: {
    kind: 'choice',
    choices: ['addGeneralContext', 'transmitHeaderToGeneralContext'],
    about: 'Whether the attachment is a constant or a copy of a request header.',
  },
  generalContextKey: {
    kind: 'text',
    about: "The constant's name, or the header to copy. An entry without it is skipped.",
  },
  generalContextValue: {
    kind: 'text',
    about: "The constant's value, or the name for the copy. A copy without it keeps the header's name.",
  },
} as const satisfies HandleFields;

const attachmentsOf = (type: string) =>
  ({ kind: 'list', item: { kind: 'object', fields: ENTRY }, about: `The attachments of a ${type} call.` }) as const;

const RULE = Object.fromEntries(RPC_TYPES.map((type) => [type, attachmentsOf(type)]));

function compileRule(fields: Fields): Map<string, Attach[]> {
  const handle = new Handle(fields, RULE);
  return new Map(RPC_TYPES.map((type) => [type, handle.objects(type).flatMap(compileEntry)]));
}

function compileEntry(entry: Handle<typeof ENTRY>): Attach[] {
  const [key, value] = [entry.text('generalContextKey'), entry.text('generalContextValue')];
  const type = entry.choice('generalContextType');
  if (!type || isBlank(key)) return [];
  if (type === 'addGeneralContext') return [(attachments) => attachments.set(key, value)];
  return [
    (attachments, headers) => {
      if (headers.has(key)) attachments.set(value.trim() || key, headers.getAll(key).join(', '));
    },
  ];
}

/** Never runs for HTTP or websockets. It leaves an RPC call's attachments in the attribute `generalContext`. */
export const generalContextPlugin = () =>
  definePlugin({
    name: 'generalContext',
    order: 125,
    rpcTypes: RPC_TYPES,
    pure: true,
    fields: { config: {}, rule: RULE },
    compileRule,
    onRequest(exchange, { rule }) {
      const attachments = new Map<string, string>();
      for (const attach of rule.get(exchange.rpcType) ?? []) attach(attachments, exchange.headers);
      exchange.attributes.set('generalContext', attachments);
    },
  });
