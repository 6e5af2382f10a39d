// Query strings and posted forms, which share one encoding.

import { decodeText } from '../../core/template/encode.js';
import type { Incoming } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { type BodyLimits, readText } from './body.js';

export const FORM = 'application/x-www-form-urlencoded';

/** Reads `a=1&b=2`. Unlike URLSearchParams, it refuses broken UTF-8 and does not replace it. */
export function parsePairs(text: string): Map<string, string[]> {
  const pairs = new Map<string, string[]>();
  for (const pair of text.split('&')) {
    if (pair === '') continue;
    const cut = pair.includes('=') ? pair.indexOf('=') : pair.length;
    const [name, value] = [pair.slice(0, cut), pair.slice(cut + 1)].map((part) =>
      decodeText(part.replaceAll('+', ' ').replace(/%(?![\da-f]{2})/gi, '%25')),
    );
    if (name === undefined || value === undefined) {
      throw new HttpProblem(400, 'A parameter is not percent-encoded UTF-8. Encode it with encodeURIComponent.');
    }
    if (!pairs.get(name)?.push(value)) pairs.set(name, [value]);
  }
  return pairs;
}

/** The values of a posted form, by name. */
export function readForm(request: Incoming, limits: BodyLimits): Promise<Map<string, string[]>> {
  if (!forms.has(request)) forms.set(request, parseForm(request, limits));
  return forms.get(request) as Promise<Map<string, string[]>>;
}

/** A body can be read only once, but a controller, the form and the error page may each need it. */
const forms = new WeakMap<Incoming, Promise<Map<string, string[]>>>();

async function parseForm(request: Incoming, limits: BodyLimits): Promise<Map<string, string[]>> {
  const content = await readText(request, limits);
  if (typeof content === 'string') return parsePairs(content);
  const texts = (value: unknown) => [value].flat().filter((item) => typeof item === 'string');
  return new Map(Object.entries(content.parsed ?? {}).map(([name, value]) => [name, texts(value)]));
}
