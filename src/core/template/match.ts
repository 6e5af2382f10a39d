import { own, put } from '../base/record.js';
import { splitComposite } from './composite.js';
import { decodeText } from './encode.js';
import { type Expression, type Part, STYLES, type Variable } from './parse.js';
import { split } from './split.js';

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
