import type { HeaderList } from '../../core/exchange/header-list.js';
import type { Fields } from '../../core/model/fields.js';
import { definePlugin } from '../../core/plugin/plugin.js';

type Attach = (attachments: Map<string, string>, headers: HeaderList) => void;

const RPC_TYPES = ['dubbo', 'sofa', 'tars', 'grpc', 'motan'];

function compileEntry(entry: Fields): Attach[] {
  const [key, value] = [entry.text('generalContextKey'), entry.text('generalContextValue')];
  const type = entry.text('generalContextType');
  if (type === 'addGeneralContext') return [(attachments) => attachments.set(key, value)];
  if (type !== 'transmitHeaderToGeneralContext') return [];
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
    compileRule: (handle) => new Map(RPC_TYPES.map((type) => [type, handle.objects(type).flatMap(compileEntry)])),
    onRequest(exchange, { rule }) {
      const attachments = new Map<string, string>();
      for (const attach of rule.get(exchange.rpcType) ?? []) attach(attachments, exchange.headers);
      exchange.attributes.set('generalContext', attachments);
    },
  });
