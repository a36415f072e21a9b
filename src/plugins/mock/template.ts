import type { Json } from '../shared/json/json.js';
import { writeJson } from '../shared/json/write-json.js';
import { FUNCTIONS } from './expression-functions.js';
import { compileExpression, type Expression } from './expression.js';
import { formatDouble } from './java-formats.js';
import { oneOf, randomDouble } from './random-values.js';
import { type Rendering, TOO_MUCH_OUTPUT } from './rendering.js';

export type Template = (rendering: Rendering) => string;

const FAILED = '"[#ERROR EXPRESSION#]"';

function partsOf(text: string, shape: RegExp): string[] {
  const parts = shape.exec(text);
  if (!parts) throw new SyntaxError('not a placeholder');
  return parts.slice(1);
}

/** Most placeholders are the expression function of the same name. */
function calling(name: string, args: Json[]): Expression {
  const call = FUNCTIONS.get(name)!;
  return (rendering) => call(args, rendering);
}

function compileValue(name: string, rest: string): Expression {
  switch (name) {
    case 'bool':
    case 'email':
    case 'phone':
      return calling(name, partsOf(rest, /^$/));
    case 'int':
    case 'en':
    case 'zh':
      return calling(name, partsOf(rest, /^(\d+)-(\d+)$/));
    case 'current':
      return calling(name, [rest || null]);
    case 'double': {
      const [min, max, format = ''] = partsOf(rest, /^(\d+(?:\.\d+)?)-(\d+(?:\.\d+)?)(?:\|(.*))?$/s);
      return () => formatDouble(randomDouble(Number(min), Number(max)), format);
    }
    case 'list': {
      const items = partsOf(rest, /^\[(.+)\]$/s)[0]!.split(/(?<!\\),/);
      return () => oneOf(items).replaceAll('\\,', ',');
    }
    case 'expression':
      return compileExpression(rest);
    default:
      throw new SyntaxError('not a placeholder');
  }
}

function compileArray(rest: string): Template {
  const [source, count] = partsOf(rest, /^(.+)\|(\d+)$/s);
  const [item, length] = [compileTemplate(source!, true), Number(count)];
  return (rendering) => {
    rendering.spend(length + 2);
    return `[${Array.from({ length }, () => item(rendering)).join(',')}]`;
  };
}

function compilePlaceholder(text: string): Template {
  const [name = '', rest = ''] = partsOf(text, /^([^|]*)\|?(.*)$/s);
  if (name === 'array') return compileArray(rest);
  const value = compileValue(name, rest.replaceAll('\\|', '|'));
  return (rendering) => writeJson(value(rendering), rendering.spend);
}

const literal =
  (text: string, isPaidFor: boolean): Template =>
  (rendering) => {
    if (isPaidFor) rendering.spend(text.length);
    return text;
  };

function placeholder(text: string): Template {
  const failed = literal(FAILED, true);
  let expand: Template;
  try {
    expand = compilePlaceholder(text);
  } catch {
    return failed;
  }
  return (rendering) => {
    try {
      return expand(rendering);
    } catch (error) {
      if (error === TOO_MUCH_OUTPUT) throw error;
      return failed(rendering);
    }
  };
}

function closingBrace(text: string, open: number): number {
  for (let at = open, depth = 0; at < text.length; at++) {
    if (text[at] === '{') depth++;
    else if (text[at] === '}' && --depth === 0) return at;
  }
  return -1;
}

/** What a placeholder gives is never scanned again. Plain text counts as generated only where it `repeats`. */
export function compileTemplate(text: string, repeats = false): Template {
  const pieces: Template[] = [];
  let done = 0;
  for (let start, end; (start = text.indexOf('${', done)) >= 0 && (end = closingBrace(text, start + 1)) >= 0;) {
    pieces.push(literal(text.slice(done, start), repeats), placeholder(text.slice(start + 2, end)));
    done = end + 1;
  }
  pieces.push(literal(text.slice(done), repeats));
  return (rendering) => pieces.map((piece) => piece(rendering)).join('');
}
