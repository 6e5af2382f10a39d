import { put } from '../base/record.js';
import { decodeText } from '../template/encode.js';
import { type Part, writeExpression } from '../template/parse.js';
import type { RouteParams } from './route.js';
import { unroutable } from './shape.js';

/** One parameter in the query of a routed template: `key=<before>{variable}<after>`, or `key=<before>` alone. */
export interface QueryRule {
  readonly key: string;
  readonly before: string;
  readonly after: string;
  readonly variable?: string;
  readonly explode?: boolean;
  readonly optional?: boolean;
}

const decode = (text = '') => decodeText(text) ?? text;

export function queryRules(parts: readonly Part[], required: readonly string[]): QueryRule[] {
  const rules: QueryRule[] = [];
  if (parts.length === 0) return rules;
  let written = '';
  for (const [index, part] of parts.entries()) {
    if (typeof part === 'string') written += part;
    else if (part.operator !== '?' && part.operator !== '&') written += writeExpression(part.operator, part.variables);
    else if ((part.operator === '?') !== (index === 0))
      throw unroutable('a query starts with "?" and goes on with "&"');
    else {
      for (const { name, explode, maxLength } of part.variables) {
        if (maxLength) throw unroutable(`{${name}:${maxLength}} shortens its value, so a URL cannot give it back`);
        rules.push({
          key: decode(name),
          before: '',
          after: '',
          variable: name,
          explode,
          optional: !required.includes(name),
        });
      }
    }
  }
  for (const pair of written.replace(/^\?/, '').split('&').filter(Boolean)) {
    const found = /^([^={}]+)(?:=([^{}]*)(?:\{([\w%][\w.%]*)\}([^{}]*))?)?$/.exec(pair);
    if (!found) throw unroutable(`the query part "${pair}" is not of the form name={placeholder}`);
    const [key, before, after] = [found[1], found[2], found[4]].map((text) => decode(text?.replaceAll('+', ' ')));
    rules.push({ key, before, after, variable: found[3] } as QueryRule);
  }
  return rules;
}

/** The values that the query gives these rules, or `undefined` if it lacks a parameter that they require. */
export function readQuery(rules: readonly QueryRule[], query: URLSearchParams): RouteParams | undefined {
  const params: RouteParams = {};
  for (const { key, before, after, variable, explode, optional } of rules) {
    const texts = query.getAll(key);
    const text = texts.find((it) => (variable ? it.startsWith(before) && it.endsWith(after) : it === before));
    if (text === undefined && !optional) return undefined;
    if (text === undefined || variable === undefined) continue;
    put(params, variable, explode ? texts : text.slice(before.length, text.length - after.length));
  }
  return params;
}

/**
 * The query parameters that a route requires, as text to compare. Two routes on one path with the same text answer at
 * the same URLs.
 */
export function requiredQueryOf(rules: readonly QueryRule[]): string {
  const required = rules.filter(({ optional }) => !optional);
  return JSON.stringify(
    required.map(({ key, before, after, variable }) => [key, before, after, variable !== undefined]).sort(),
  );
}
