// The filters in a collection's query string: `field=value`, `field[operator]=value` and `q`.

import { show } from '../../core/base/error.js';
import { type Bag, put } from '../../core/base/record.js';
import type { ListCondition } from '../../core/entity/storage.js';
import { operatorsOf, type StoredField } from '../../core/entity/stored-field.js';
import { EQUALITY_OPERATORS, type OperatorList } from '../../core/field/kind.js';
import { BOOLEAN } from '../../core/field/kinds.js';
import { textFault } from '../../core/field/string.js';
import { badParameter } from '../../request/problem.js';
import { MAX_OPERAND_LENGTH } from '../../storage/query.js';
import { pathValues } from '../operations/context.js';
import { isSearchable, wordsOf } from '../operations/read/search.js';
import type { RouteContext } from './context.js';
import { type ReadValue, spellingOf } from './filter-value.js';
import { fieldNamed, isBuiltIn, LIST_PARAMETERS, type Query, splitParameter } from './query.js';

type Test = OperatorList[number];

/** What a query asks of each row. */
export interface Filters {
  /** The values that fields must equal. */
  readonly filter: Bag;
  readonly where: ListCondition[];
  /** The words that the label must have. */
  readonly words: string[];
}

/** The query parameter for an operator on a field. A field named `sort`, `limit`, `cursor` or `embed` needs `[eq]`. */
export const parameterFor = ({ name }: StoredField, test: Test): string =>
  test === 'eq' && !LIST_PARAMETERS.includes(name) ? name : `${name}[${test}]`;

/** Why storage cannot look for the text, as the end of a sentence. */
export const searchFault = (text: string): string | undefined =>
  text.length > MAX_OPERAND_LENGTH ? `must have at most ${MAX_OPERAND_LENGTH} characters` : textFault(text);

function readSearchText(parameter: string, text: string): string {
  const fault = searchFault(text);
  if (fault) throw badParameter(parameter, `The text in ${show(parameter)} ${fault}.`);
  return text;
}

function choiceFault({ choices }: StoredField, value: unknown): string | undefined {
  if (!choices || choices.some((choice) => String(choice.value) === String(value))) return undefined;
  return `must be one of: ${choices.map((choice) => choice.value).join(', ')}`;
}

/** The value that a field is compared with, or the end of a sentence that says why the text is none. */
export function readValue({ core, type }: RouteContext, field: StoredField, test: Test, text: string): ReadValue {
  const { value, fault } = spellingOf(core, type, field).read(text);
  return { value, fault: fault ?? (EQUALITY_OPERATORS.includes(test) ? choiceFault(field, value) : undefined) };
}

function readFlag(parameter: string, text: string): boolean {
  const flag = BOOLEAN.fromText(text);
  if (typeof flag === 'boolean') return flag;
  throw badParameter(parameter, `${show(parameter)} cannot be ${show(text)}. Give true or false.`);
}

function readOperand(context: RouteContext, field: StoredField, test: Test, name: string, texts: string[]): unknown {
  const [first = ''] = texts;
  if (test === 'null') return readFlag(name, first);
  if (test === 'contains' || test === 'startsWith') return readSearchText(name, first);
  if (texts.length > MAX_OPERAND_LENGTH)
    throw badParameter(name, `The filter ${show(name)} must have at most ${MAX_OPERAND_LENGTH} values.`);
  const values = texts.map((text) => {
    const { value, fault } = readValue(context, field, test, text);
    if (fault) throw badParameter(name, `The filter ${show(name)} ${fault}. It is ${show(text)}.`);
    return value;
  });
  return test === 'in' ? values : values[0];
}

/** The field and the test that a parameter names, or `undefined` if the parameter is the app's own. */
function readTest(
  context: RouteContext,
  name: string,
  fields: readonly StoredField[],
): [StoredField, Test] | undefined {
  const fixed = pathValues(context);
  const usable = fields.filter((field) => operatorsOf(field).length > 0 && !fixed.has(field));
  const find = (wanted: string | undefined) => usable.find((it) => it.name === wanted);
  const { entry, placeholders } = context.link;
  // A parameter of the template filters by the field that fills it. One that no field fills is the app's own.
  const rule = entry?.query.find(({ key }) => key === name);
  const source = rule?.optional ? placeholders.find((it) => it.name === rule.variable)?.key : undefined;
  const named = find(source) ?? find(name);
  if (rule && !named) return undefined;
  if (/^(?:page|offset)$/.test(name) && !named)
    throw badParameter(name, `There is no parameter "${name}". Follow the "next" link, which has a cursor.`);

  const [fieldName, test] = named ? [named.name, 'eq'] : splitParameter(name);
  if (fields.some((it) => it.name === fieldName && fixed.has(it)))
    throw badParameter(name, `The URL gives ${show(fieldName)} its value already. Leave the parameter out.`);
  const field = fieldNamed(usable, fieldName, name, 'filter by');
  const known = operatorsOf(field);
  if (known.includes(test as Test)) return [field, test as Test];
  throw badParameter(
    name,
    `${show(fieldName)} does not take the operator ${show(test)}. Use one of: ${known.join(', ')}.`,
  );
}

function readSearch({ type }: RouteContext, text: string, fields: readonly StoredField[]): string[] {
  if (isSearchable(type, fields)) return wordsOf(readSearchText('q', text));
  throw badParameter('q', 'This list has no label for "q" to search. Name a field, as in "field[contains]=text".');
}

/** `fields` are those that the user may filter by. */
export function readFilters(context: RouteContext, query: Query, fields: readonly StoredField[]): Filters {
  const { filter, where, words }: Filters = { filter: {}, where: [], words: [] };
  const max = context.service.limits.conditions;
  for (const name of new Set(query.keys())) {
    if (LIST_PARAMETERS.includes(name) || (name === 'count' && isBuiltIn(context, name))) continue;
    const texts = query.getAll(name);
    if (name === 'q' && isBuiltIn(context, name)) words.push(...readSearch(context, texts[0] as string, fields));
    else {
      const [field, operator] = readTest(context, name, fields) ?? [];
      if (!field || !operator) continue;
      const value = readOperand(context, field, operator, name, texts);
      if (operator !== 'eq') where.push({ field: field.name, operator, value });
      else if (Object.hasOwn(filter, field.name)) throw badParameter(name, `${field.label} has two filters. Give one.`);
      else put(filter, field.name, value);
    }
    if (where.length + Number(words.length > 0) > max)
      throw badParameter(name, `A list takes at most ${max} conditions. Leave some out.`);
  }
  return { filter, where, words };
}

/** Whether the query asks for a total. */
export function wantsCount(context: RouteContext, query: Query): boolean {
  const text = query.get('count');
  return text !== null && isBuiltIn(context, 'count') && readFlag('count', text);
}
