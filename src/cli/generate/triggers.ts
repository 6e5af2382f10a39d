// The columns that triggers set in every row that is written, as far as their source shows. A trigger with a
// condition, or one that builds on the column's new value, may keep what a user gave, and so does not count.

/** A trigger gives `column` the SQL expression `value`. */
export interface Assignment {
  readonly event: 'insert' | 'update';
  readonly column: string;
  readonly value: string;
}

const NAME = /(?:"[^"]+"|`[^`]+`|\[[^\]]+\]|[\p{L}\d_]+)/u.source;
const pattern = (source: string, flags = '') => new RegExp(source, `isu${flags}`);
const unquoted = (name: string) => name.replace(/^["`[](.*).$/s, '$1').toLowerCase();

/** Drops comments, and empties each string but 'now', so that neither is taken for SQL. */
const codeOf = (source: string) =>
  source.replace(/'(?:[^']|'')*'|--.*|\/\*[\s\S]*?\*\//g, (text) =>
    text.startsWith("'") ? (/^'(?:now|[+-].*)'$/i.test(text) ? text : "''") : ' ',
  );

/** Whether the expression reads the column, other than its old value. */
function reads(value: string, column: string): boolean {
  const names = value.replace(pattern(`\\bold\\.${NAME}`, 'g'), '').match(pattern(NAME, 'g')) ?? [];
  return names.some((name) => unquoted(name) === column);
}

function assignments(events: string, statements: readonly string[]): Assignment[] {
  return statements.flatMap((statement) => {
    const [, name, value = ''] = pattern(`^\\s*(${NAME})\\s*:?=(.*)`).exec(statement) ?? [];
    if (!name || reads(value, unquoted(name))) return [];
    // "update of" fires for some changes only.
    const fired = (['insert', 'update'] as const).filter((event) =>
      pattern(`\\b${event}\\b(?!\\s+of\\b)`).test(events),
    );
    return fired.map((event) => ({ event, column: unquoted(name), value }));
  });
}

/** Splits a list at the commas that are outside all brackets. */
function items(list: string): string[] {
  let depth = 0;
  const marked = list.replace(/[(),]/g, (sign) => {
    depth += Number(sign === '(') - Number(sign === ')');
    return sign === ',' && depth === 0 ? '\0' : sign;
  });
  return marked.split('\0');
}

/** A SQLite trigger cannot assign to `new`. It updates the row that was just written, which it finds by its key. */
export function sqliteAssignments(table: string, key: readonly string[], definition: string): Assignment[] {
  const [, events = '', rest = '', body = ''] =
    /\bafter\s+(.*?)\s+on\b(.*?)\bbegin\b(.*)/is.exec(codeOf(definition)) ?? [];
  if (/\bwhen\b/i.test(rest)) return [];
  const keys = ['rowid', '_rowid_', 'oid', ...key.map((name) => name.toLowerCase())];
  const isByKey = (test: string) => {
    const sides = test.split(/==?/).map((side) => unquoted(side.trim().replace(pattern(`^${NAME}\\.`), '')));
    return sides.length === 2 && sides.every((side) => keys.includes(side)) && /\b(?:new|old)\./i.test(test);
  };
  return body.split(';').flatMap((statement) => {
    const [, target = '', changes = '', where = ''] =
      pattern(`^\\s*update\\s+(${NAME})\\s+set\\b(.*)\\bwhere\\b(.*)`).exec(statement) ?? [];
    const isOwnRow = unquoted(target) === table.toLowerCase() && where.split(/\band\b/i).every(isByKey);
    return isOwnRow ? assignments(events, items(changes)) : [];
  });
}

/** `definition` is that of a PostgreSQL trigger that fires before a row is written, and `source` that of its function. */
export function postgresAssignments(definition: string, source: string): Assignment[] {
  const [events = '', code] = [/ BEFORE (.*?) ON /s.exec(definition)?.[1], codeOf(source)];
  if (/ WHEN \(/.test(definition)) return [];
  const stamped = /\bmoddatetime\('([^']+)'\)/.exec(definition)?.[1];
  if (stamped) return assignments(events, [`"${stamped}" = now()`]);
  // What follows the first branch may not run.
  const [certain = ''] = code.split(/\b(?:if|case|loop|return)\b/i);
  const statements = certain.split(/;|\bbegin\b/i).slice(0, -1);
  return assignments(
    events,
    statements.flatMap((statement) => /^\s*new\.(.*)/is.exec(statement)?.[1] ?? []),
  );
}

const CLOCK = /'now'|\b(?:current_(?:timestamp|date)|localtimestamp|(?:now|unixepoch|\w+_timestamp)\s*\(\s*\))/i;

/** The present time, with nothing added to it. */
const isClock = (value: string) => CLOCK.test(value) && !/[+-]/.test(value);

/** `isOverwritten`: each update replaces the column's value, or each insert stamps it with the time. */
export function triggerEffects(all: readonly Assignment[], name: string) {
  const own = all.filter(({ column }) => column === name.toLowerCase());
  return {
    isOverwritten: own.some(({ event, value }) => event === 'update' || isClock(value)),
    isSetOnInsert: own.some(({ event }) => event === 'insert'),
  };
}
