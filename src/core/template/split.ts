import { type Expression, type Part, STYLES } from './parse.js';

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
export function split(parts: readonly Part[], uri: string): string[] | undefined {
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
