// Holds docs/troubleshooting.md against the errors that the source can make.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { httpStatus } from '#src/core/errors/error-reply.js';
import { GatewayError } from '#src/core/errors/gateway-error.js';
import { ROOT } from '#test/support/gateway.js';

const page = readFileSync(join(ROOT, 'docs/troubleshooting.md'), 'utf8');
const ROWS = [...page.matchAll(/^\| (-?\d+) \| (.+?) \| (\d+) \| (\d+) \| /gm)].map(([, code, message, ...rest]) => ({
  code: Number(code),
  message: message.replaceAll('`', ''),
  shenyu: Number(rest[0]),
  http: Number(rest[1]),
}));

/** The status and the code of each helper that takes a message as its first argument. */
const HELPERS = new Map([
  ['badRequest', [400, 400]],
  ['unauthorized', [200, 401]],
  ['unavailable', [503, 503]],
]);

const descendants = (node) => [node, ...node.getChildren().flatMap(descendants)];

/** The nodes of each source file whose text matches. */
function parseSources(folder, pattern) {
  return readdirSync(join(ROOT, folder), { recursive: true })
    .filter((path) => /(?<!\.spec)\.ts$/.test(path))
    .map((path) => [join(folder, path), readFileSync(join(ROOT, folder, path), 'utf8')])
    .filter(([, text]) => pattern.test(text))
    .map(([path, text]) => descendants(ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true)));
}

function placeOf(node) {
  const file = node.getSourceFile();
  return `${file.fileName}:${file.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

/** The status, the code and the message's node, if this node makes an error. */
function argumentsOf(node) {
  if (!ts.isNewExpression(node) && !ts.isCallExpression(node)) return undefined;
  const callee = node.expression.getText();
  const [first, second, third] = node.arguments ?? [];
  // The blocking extensions have an unrelated function called `unavailable`.
  if (HELPERS.has(callee) && !/-copy\.ts$/.test(node.getSourceFile().fileName)) return [...HELPERS.get(callee), first];
  const parent = callee === 'super' && ts.findAncestor(node, ts.isClassLike).heritageClauses[0].getText();
  if (callee !== 'GatewayError' && parent !== 'extends GatewayError') return undefined;
  return [Number(first.getText()), Number(second.getText()), third];
}

/** The fixed pieces of a message. A constant of the same file is followed, and any other value may be any text. */
function piecesOf(node, nodes) {
  if (ts.isStringLiteralLike(node)) return [node.text];
  if (ts.isBinaryExpression(node)) return [node.left, node.right].flatMap((side) => piecesOf(side, nodes));
  if (ts.isTemplateExpression(node)) {
    const rest = node.templateSpans.flatMap((span) => [...piecesOf(span.expression, nodes), span.literal.text]);
    return [node.head.text, ...rest];
  }
  const constant = nodes.find((other) => ts.isVariableDeclaration(other) && other.name.getText() === node.getText());
  return constant?.initializer ? piecesOf(constant.initializer, nodes) : [];
}

const SOURCES = parseSources('src', new RegExp(['GatewayError', ...HELPERS.keys()].join('|')));

/** A status or a code that is computed is NaN. */
const ERRORS = SOURCES.flatMap((nodes) =>
  nodes.flatMap((node) => {
    const [status, code, message] = argumentsOf(node) ?? [];
    if (!message) return [];
    return [{ place: placeOf(node), status, code, pieces: piecesOf(message, nodes).map((piece) => piece.trim()) }];
  }),
);

const fits = (row, { status, code, pieces }) =>
  (Number.isNaN(status) || status === row.shenyu) &&
  (Number.isNaN(code) || code === row.code) &&
  pieces.every((piece) => row.message.includes(piece));

describe('the troubleshooting page', () => {
  it('has a row with the code, the message and the status of each error in the source', () => {
    expect(ERRORS.length).toBeGreaterThan(60);
    expect(ERRORS.filter((error) => !ROWS.some((row) => fits(row, error)))).toEqual([]);
  });

  it("lists exactly those of ShenYu's negative codes that the source has, computed ones included", () => {
    const texts = SOURCES.flat().flatMap((node) => (ts.isPrefixUnaryExpression(node) ? [node.getText()] : []));
    const inSource = texts.filter((text) => /^-\d{3,}$/.test(text)).map(Number);
    expect(new Set(ROWS.map(({ code }) => code).filter((code) => code < 0))).toEqual(new Set(inSource));
  });

  it('gives each error a status that it can have under yugate.errors.status: http', () => {
    const statusesOf = ({ shenyu, code, message }) =>
      // Only these errors can stand for a timeout or a failed connection.
      ([408, 500, 504, -104].includes(code) ? ['other', 'timeout', 'connection'] : ['other']).map((kind) =>
        httpStatus(new GatewayError(shenyu, code, message, { kind })),
      );
    expect(ROWS.filter((row) => !statusesOf(row).includes(row.http))).toEqual([]);
  });

  it('lists exactly the statuses that the listener and the filters send with no body', () => {
    // A setting's default and a bound in a comparison are not statuses that are sent.
    const isSent = ({ parent }) => !ts.isPropertyDeclaration(parent) && !ts.isBinaryExpression(parent);
    const isStatus = (node) => ts.isNumericLiteral(node) && /^[45]\d\d$/.test(node.text) && isSent(node);
    const inSource = ['src/modules/netty', 'src/modules/filter']
      .flatMap((folder) => parseSources(folder, /\b[45]\d\d\b/))
      .flat()
      .filter((node) => isStatus(node) && !argumentsOf(node.parent))
      .map((node) => node.text);
    const section = /^## Errors with no body$(.*?)^## /ms.exec(page)[1];
    expect(new Set(section.match(/(?<=^\| )\d+/gm))).toEqual(new Set(inSource));
  });
});
