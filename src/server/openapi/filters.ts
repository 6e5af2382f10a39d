// The parameters that narrow and count a collection.

import type { Bag } from '../../core/base/record.js';
import { operatorsOf, type StoredField } from '../../core/entity/stored-field.js';
import { EQUALITY_OPERATORS, type OperatorList } from '../../core/field/kind.js';
import { MAX_OPERAND_LENGTH } from '../../storage/query.js';
import type { Endpoint } from '../api/endpoint.js';
import { parameterFor } from '../api/filter-query.js';
import { spellingOf } from '../api/filter-value.js';
import { isBuiltIn } from '../api/query.js';
import type { Service } from '../api/service.js';
import { labelFields } from '../operations/read/label.js';
import { wireSchema } from './schemas.js';

type Test = OperatorList[number];

const SEARCH_TEXT = { type: 'string', maxLength: MAX_OPERAND_LENGTH };

const MEANINGS: Record<Test, string> = {
  eq: 'is this',
  ne: 'is not this, or is null',
  lt: 'is below this',
  lte: 'is at most this',
  gt: 'is above this',
  gte: 'is at least this',
  in: 'is one of these',
  null: 'is null (true), or is not (false)',
  contains: 'contains this text, in any case',
  startsWith: 'starts with this text, in any case',
};
const MEANINGS_FOR_MANY: Partial<Record<Test, string>> = {
  eq: 'holds this',
  ne: 'does not hold this',
  in: 'holds one of these',
};

export const queryParameter = (name: string, schema: Bag, description?: string): Bag => ({
  name,
  in: 'query',
  description,
  schema,
});

function operandSchema(field: StoredField, test: Test, hasPublicForm: boolean): Bag {
  if (test === 'null') return { type: 'boolean' };
  if (test === 'contains' || test === 'startsWith') return SEARCH_TEXT;
  const item = hasPublicForm
    ? { type: 'string', description: 'An id in the form that URLs show.' }
    : wireSchema(EQUALITY_OPERATORS.includes(test) ? field : { ...field, choices: undefined });
  return test === 'in' ? { type: 'array', items: item, maxItems: MAX_OPERAND_LENGTH } : item;
}

/** A collection of one bundle has the fields of that bundle alone. */
export const listedFields = ({ type, link: { declaration } }: Endpoint): readonly StoredField[] =>
  declaration.bundle === undefined ? type.exposed : type.exposedIn(declaration.bundle);

export function filterParameters(endpoint: Endpoint, { core, limits }: Service): Bag[] {
  const { type, link } = endpoint;
  const isFixed = ({ name }: StoredField) =>
    (name === type.definition.keys.bundle && link.declaration.bundle !== undefined) ||
    link.placeholders.some(({ key, inPath, optional }) => (inPath || !optional) && key === name);
  const filters = listedFields(endpoint)
    .filter((field) => !isFixed(field))
    .flatMap((field) => {
      const { hasPublicForm } = spellingOf(core, type, field);
      return operatorsOf(field).map((test) => {
        const meaning = (field.many && MEANINGS_FOR_MANY[test]) || MEANINGS[test];
        const schema = operandSchema(field, test, hasPublicForm);
        const note = field.bundles ? ` It is null outside these bundles: ${field.bundles.join(', ')}.` : '';
        return queryParameter(parameterFor(field, test), schema, `Only those whose ${field.label} ${meaning}.${note}`);
      });
    });
  const searched = labelFields(type)
    .map(({ label }) => label)
    .join(' or ');
  if (searched && isBuiltIn(endpoint, 'q'))
    filters.push(queryParameter('q', SEARCH_TEXT, `Only those that have each word in ${searched}, ignoring case.`));
  if (isBuiltIn(endpoint, 'count'))
    filters.push(queryParameter('count', { type: 'boolean' }, `Adds "total". A total over ${limits.count} is a 400.`));
  return filters;
}
