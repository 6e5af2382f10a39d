import { isObject, isPlainObject } from '../core/base/record.js';
import { describeOrigin, originAt } from '../core/plugin/provenance.js';
import { loadConfig, type ReportOptions } from './config.js';
import { paint, print, printJson, printTable, type Status } from './output.js';

const GROUPS = ['keys', 'links', 'handlers', 'fields'] as const;

/** As JSON, with a name in brackets for what JSON cannot hold. */
function outline(value: unknown, enclosing: readonly unknown[] = []): unknown {
  if (typeof value === 'function')
    return `[${/^class\b/.test(String(value)) ? 'class' : 'function'}${value.name && ` ${value.name}`}]`;
  if (typeof value === 'bigint' || typeof value === 'symbol') return String(value);
  if (!isObject(value) || value instanceof Date) return value;
  if (enclosing.includes(value)) return '[circular]';
  if ('~standard' in value) return '[schema]';
  const inner = [...enclosing, value];
  if (Array.isArray(value)) return value.map((item) => outline(item, inner));
  if (!isPlainObject(value)) return `[instance of ${(value as object).constructor?.name}]`;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, outline(item, inner)]));
}

function inOneLine(value: unknown): string {
  if (!isPlainObject(value)) return typeof value === 'string' ? value : JSON.stringify(value);
  const members = Object.entries(value).map(([key, item], at) =>
    at === 0 && (key === 'template' || key === 'type')
      ? inOneLine(item)
      : `${key}=${isPlainObject(item) ? JSON.stringify(item) : inOneLine(item)}`,
  );
  return members.join(' ');
}

export async function inspect({ config, json }: ReportOptions, type: string): Promise<Status> {
  const { registry } = await loadConfig(config);
  const definition = outline(registry.definition(type)) as Record<string, Record<string, unknown>>;
  const provenance = registry.provenance(type);
  if (json) {
    printJson({ definition, provenance });
    return 0;
  }
  const section = (title: string, rows: string[][]) => {
    if (rows.length === 0) return;
    print(`\n${paint('bold', title)}`);
    printTable(rows, undefined, '  ');
  };
  const rowsOf = (members: object, ...above: string[]) =>
    Object.entries(members).map(([key, value]) => [
      key,
      describeOrigin(originAt(provenance, [...above, key])),
      inOneLine(value),
    ]);

  print(`${paint('bold', type)}, declared by ${describeOrigin(provenance.declared)}`);
  section(
    'properties',
    rowsOf(definition).filter(([key]) => key !== 'id' && !GROUPS.includes(key as 'keys')),
  );
  for (const group of GROUPS) section(group, rowsOf(definition[group] ?? {}, group));
  section(
    'removed',
    provenance.changes.filter(({ removed }) => removed).map((it) => [it.path.join('.'), describeOrigin(it)]),
  );
  section(
    'skipped',
    provenance.skipped.map((it) => [
      it.path.join('.'),
      describeOrigin(it),
      `needs the module ${it.missing.join(' and ')}`,
    ]),
  );
  return 0;
}
