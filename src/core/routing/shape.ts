import type { Token } from 'path-to-regexp';
import { RelwayError } from '../base/error.js';
import { intern } from '../base/intern.js';
import { type Expression, type Part, STYLES, type Variable } from '../template/parse.js';

/** A placeholder in the path of a routed template. */
export interface Capture {
  readonly name: string;
  /** For an exploded one: what stands between its items. */
  readonly separator?: string;
  /** Whether it may cover several segments. */
  readonly spans: boolean;
}

/** The path of a template, as a router sees it. */
export interface Shape {
  readonly tokens: readonly Token[];
  readonly captures: ReadonlyMap<string, Capture>;
}

/** path-to-regexp refuses more than 256 combinations. */
const MAX_OPTIONAL = 8;

export function unroutable(cause: string): RelwayError {
  return new RelwayError('UNROUTABLE_TEMPLATE', `${cause}. Change the template, or give the link "route: false".`);
}

/** Cuts a template where its path ends and its query or fragment begins. */
export function splitAtPathEnd(parts: readonly Part[]): [path: Part[], rest: Part[]] {
  const at = parts.findIndex((part) => (typeof part === 'string' ? /[?#]/.test(part) : /[?&#]/.test(part.operator)));
  if (at < 0) return [parts.slice(), []];
  const part = parts[at] as Part;
  if (typeof part !== 'string') return [parts.slice(0, at), parts.slice(at)];
  const cut = part.search(/[?#]/);
  return [[...parts.slice(0, at), part.slice(0, cut)].filter(Boolean), [part.slice(cut), ...parts.slice(at + 1)]];
}

function tokenize(
  { operator }: Expression,
  { name, explode }: Variable,
  index: number,
  isRequired: boolean,
): { added: Token[]; capture: Capture } {
  const { first, separator, named, reserved } = STYLES[operator];
  const spans = reserved || (explode && operator === '/');
  const label = named ? `${name}=` : '';
  const value: Token = { type: spans ? 'wildcard' : 'param', name };
  const capture = { name: intern(name), spans, separator: explode ? separator + label : undefined };
  const led: Token[] = [{ type: 'text', value: first + label }, value];
  if (first) return { added: isRequired ? led : [{ type: 'group', tokens: led }], capture };
  return { added: index > 0 ? [{ type: 'text', value: separator }, value] : [value], capture };
}

/** The `required` placeholders are not optional in any expression. */
export function shapeOf(path: readonly Part[], required: readonly string[]): Shape {
  const tokens: Token[] = [];
  const captures = new Map<string, Capture>();
  for (const part of path) {
    if (typeof part === 'string') {
      tokens.push({ type: 'text', value: part });
      continue;
    }
    for (let index = 0; index < part.variables.length; index++) {
      const variable = part.variables[index] as Variable;
      const { name, maxLength } = variable;
      if (maxLength) throw unroutable(`{${name}:${maxLength}} shortens its value, so a URL cannot give it back`);
      if (captures.has(name)) throw unroutable(`{${name}} is in the path twice`);
      const { added, capture } = tokenize(part, variable, index, required.includes(name));
      if (added[0]?.type !== 'text' && added[0]?.type !== 'group' && tokens.at(-1)?.type !== 'text') {
        throw unroutable(`nothing stands between {${name}} and the placeholder before it`);
      }
      tokens.push(...added);
      captures.set(name, capture);
    }
  }
  if (tokens.filter(({ type }) => type === 'group').length > MAX_OPTIONAL) {
    throw unroutable(`it has more than ${MAX_OPTIONAL} optional placeholders`);
  }
  return { tokens, captures };
}

/**
 * Each way to take or leave the optional parts, those that take earlier ones first. As a binary number, the index
 * of each has a 1 for every part that it leaves.
 */
export function combinations(tokens: readonly Token[]): Token[][] {
  let results: Token[][] = [[]];
  for (const token of tokens) {
    if (token.type === 'group') results = results.flatMap((head) => [[...head, ...token.tokens], head]);
    else for (const head of results) head.push(token);
  }
  return results;
}
