import { own, put } from '../base/record.js';
import { splitComposite } from './composite.js';
import { decodeText } from './encode.js';
import { type Expression, type Part, STYLES, type Variable } from './parse.js';

/** Regroups expressions so that each can be cut out of a URI by its first character and its alphabet alone. */
export function regroup(parts: readonly Part[]): Part[] {
  const result: Part[] = [];
  for (const part of parts) {
    const last = result.at(-1);
    if (typeof part === 'string') result.push(part);
    else if (part.operator === '/' || part.operator === '.') {
      for (const variable of part.variables) result.push({ operator: part.operator, variables: [variable] });
    } else if (typeof last === 'object' && continues(last, part)) {
      result[result.length - 1] = { operator: last.operator, variables: [...last.variables, ...part.variables] };
    } else result.push(part);
  }
  return result;
}

function continues(last: Expression, next: Expression): boolean {
  return STYLES[last.operator].named && STYLES[last.operator].separator === next.operator;
}

/** The characters that end the text of an expression. */
function terminators({ operator, variables }: Expression): string {
  if (STYLES[operator].reserved) return '';
  if (operator === '?' || operator === '&') return '#';
  return operator === '/' && variables[0]?.explode ? '?#' : '/?#';
}

/**
 * For each position in the URI, whether this part and all later ones match from there. `rest` is the same table for the
 * later parts alone. `inside` marks the positions within an escape or a surrogate pair, where no cut may fall.
 */
function feasibleStarts(part: Part, uri: string, rest: Uint8Array, inside: Uint8Array): Uint8Array {
  if (typeof part === 'string') return rest.map((_, at) => Number(rest[at + part.length] && uri.startsWith(part, at)));
  const { first } = STYLES[part.operator];
  const stop = terminators(part);
  const starts = rest.slice();
  let canEnd = rest[uri.length] === 1;
  for (let at = uri.length - 1; at >= 0; at--) {
    const character = uri[at] as string;
    const allowed = !stop.includes(character);
    if (canEnd && (first ? character === first : allowed)) starts[at] = 1;
    canEnd = (rest[at] === 1 && !inside[at]) || (canEnd && allowed);
  }
  return starts;
}

/**
 * Cuts a URI into one text for each part, or gives `undefined`. An expression takes the shortest text, other than
 * none, that lets the rest match. A table of feasible positions stands in for backtracking, so time is linear in the URI.
 */
function split(parts: readonly Part[], uri: string): string[] | undefined {
  const inside = new Uint8Array(uri.length + 1);
  for (const { 0: text, index } of uri.matchAll(/%[\da-f]{2}(?:%[89ab][\da-f]){0,3}|[\ud800-\udbff]./gi)) {
    inside.fill(1, index + 1, index + text.length);
  }
  let feasible: Uint8Array = new Uint8Array(uri.length + 1).fill(1, uri.length);
  const rests: Uint8Array[] = [];
  for (let index = parts.length - 1; index >= 0; index--) {
    rests[index] = feasible;
    feasible = feasibleStarts(parts[index] as Part, uri, feasible, inside);
  }
  if (!feasible[0]) return undefined;

  let position = 0;
  return parts.map((part, index) => {
    const start = position;
    if (typeof part === 'string') position += part.length;
    else if (uri.startsWith(STYLES[part.operator].first, start)) {
      const stop = terminators(part);
      const body = start + STYLES[part.operator].first.length;
      for (let end = start + 1; end <= uri.length && position === start; end++) {
        if (end > body && stop.includes(uri[end - 1] as string)) break;
        if (rests[index]?.[end] && !inside[end]) position = end;
      }
    }
    return uri.slice(start, position);
  });
}

/** What a variable matched: text, or a list or map if it is exploded. */
export type MatchedValue = string | string[] | Record<string, string>;

type Assignment = [Variable, MatchedValue];

/** Only called on pieces of a text that decodes as a whole, cut at delimiters. */
const decode = (text: string) => decodeText(text) as string;

function explode(members: readonly string[], paired: boolean): MatchedValue {
  const composite = splitComposite(members, paired);
  if ('items' in composite) return composite.items.map(decode);
  return Object.fromEntries(composite.pairs.map(([key, item]) => [decode(key), decode(item)]));
}

/**
 * Assigns `name=value` members, in any order. Those that name no variable become the map of the first exploded variable
 * that has no value yet.
 */
function assignByName(variables: readonly Variable[], members: readonly string[]): Assignment[] | undefined {
  const byName = new Map(variables.map(({ name }) => [name, [] as string[]]));
  const others: string[] = [];
  for (const member of members) {
    const name = member.split('=', 1)[0] as string;
    const texts = byName.get(name);
    if (texts) texts.push(member.slice(name.length + 1));
    else if (member) others.push(member.includes('=') ? member : `${member}=`);
  }
  const assignments: Assignment[] = [];
  for (const variable of variables) {
    const texts = byName.get(variable.name) as string[];
    if (!variable.explode) for (const text of texts) assignments.push([variable, decode(text)]);
    else if (texts.length) assignments.push([variable, explode(texts, false)]);
    else if (others.length) assignments.push([variable, explode(others.splice(0), true)]);
  }
  return others.length ? undefined : assignments;
}

/** One member for each variable. The first exploded variable, or else the last, takes the surplus. */
function assignByPosition({ operator, variables }: Expression, members: string[]): Assignment[] {
  const { separator, reserved } = STYLES[operator];
  const greedy = variables.find((variable) => variable.explode) ?? variables.at(-1);
  const surplus = Math.max(0, members.length - variables.length);
  return variables.slice(0, members.length).map((variable) => {
    const taken = members.splice(0, variable === greedy ? surplus + 1 : 1);
    return [variable, variable.explode ? explode(taken, !reserved) : decode(taken.join(separator))];
  });
}

function assign(expression: Expression, text: string): Assignment[] | undefined {
  if (text === '') return [];
  if (decodeText(text) === undefined) return undefined;
  const { first, separator, named } = STYLES[expression.operator];
  const members = text.slice(first.length).split(separator);
  return named ? assignByName(expression.variables, members) : assignByPosition(expression, members);
}

/** `parts` must come from `regroup`. */
export function matchParts(parts: readonly Part[], uri: string): Record<string, MatchedValue> | undefined {
  const texts = typeof uri === 'string' ? split(parts, uri) : undefined;
  if (!texts) return undefined;
  const found: Assignment[] = [];
  for (const [index, part] of parts.entries()) {
    const assignments = typeof part === 'string' ? [] : assign(part, texts[index] as string);
    if (!assignments) return undefined;
    for (const assignment of assignments) found.push(assignment);
  }

  // A variable that appears twice, as in "{x:1}/{x}", takes its longest value. The shorter ones must be its prefixes.
  const comparedLength = ([variable]: Assignment) => variable.maxLength || 10_000;
  const values: Record<string, MatchedValue> = {};
  for (const [{ name, maxLength }, value] of found.sort((a, b) => comparedLength(b) - comparedLength(a))) {
    const known = own(values, name) ?? value;
    const expected = maxLength ? [...String(known)].slice(0, maxLength).join('') : known;
    if (JSON.stringify(expected) !== JSON.stringify(value)) return undefined;
    put(values, name, known);
  }
  return values;
}
