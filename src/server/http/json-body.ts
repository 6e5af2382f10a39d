import { messageOf } from '../../core/base/error.js';
import { type Bag, isPlainObject } from '../../core/base/record.js';
import type { Incoming } from '../../request/message.js';
import { HttpProblem } from '../../request/problem.js';
import { type BodyLimits, readText, sendsJson, tooDeep } from './body.js';

export const ACCEPT_PATCH = 'application/merge-patch+json, application/json';

/** Counts brackets outside strings, so that the refusal comes before the parser has built anything. */
function nestsDeeper(json: string, limit: number): boolean {
  let depth = 0;
  let quoted = false;
  for (let at = 0; at < json.length && depth <= limit; at++) {
    const character = json[at];
    if (character === '"') quoted = !quoted;
    else if (quoted) at += character === '\\' ? 1 : 0;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
  }
  return depth > limit;
}

function parseJson(text: string, depth: number): unknown {
  if (nestsDeeper(text, depth)) throw tooDeep(depth);
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpProblem(400, `This is not valid JSON: ${messageOf(error)}.`);
  }
}

/** The JSON object that a request holds. An empty body is refused, unless `ifEmpty` stands for it. */
export async function readJson(request: Incoming, limits: BodyLimits, ifEmpty?: Bag): Promise<Bag> {
  if (!sendsJson(request)) {
    const headers: Record<string, string> =
      request.method === 'PATCH' ? { 'accept-patch': ACCEPT_PATCH } : { accept: 'application/json' };
    throw new HttpProblem(415, 'The body must be JSON. Send it with Content-Type: application/json.', { headers });
  }
  const content = await readText(request, limits);
  if (content === '' && ifEmpty) return ifEmpty;
  const value = typeof content === 'string' ? parseJson(content, limits.depth) : content.parsed;
  if (isPlainObject(value)) return value;
  throw new HttpProblem(400, 'The body must be a JSON object. Send { "<field>": <value> }.');
}
