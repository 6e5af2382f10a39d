// The properties that name a table's rows.
import { wordsOf } from '../scaffold/names.js';
import type { EntityPlan, FieldPlan } from './entity-plan.js';

const FIRST_NAME = /^(?:first|given|fore) ?name$|^fname$/;
const LAST_NAME = /^(?:last|family|sur) ?name$|^lname$/;

/** From the best label to the worst. Each needs a column for every pattern. */
const LABELS: readonly (readonly RegExp[])[] = [
  [/^(?:(?:display|full) ?name|name|label)$/],
  [/^company ?name$/],
  [FIRST_NAME, LAST_NAME],
  [/^(?:user|nick) ?name$/],
  [LAST_NAME],
  [/^(?:title|subject|headline)$/],
  [/^$/],
  [FIRST_NAME],
  ...['login', 'email', 'slug', 'code', 'sku', 'description'].map((name) => [new RegExp(`^${name}$`)]),
];

/** A column's name without its table's: `CategoryName` in `Categories` gives "name", and `city` in `city` nothing. */
function ownName({ label }: EntityPlan, { column }: FieldPlan): string {
  const table = wordsOf(label);
  return wordsOf(column.name)
    .filter((word, at) => word !== table[at])
    .join(' ');
}

/** The text columns that name a row: by their names, or else one that is unique. */
function textLabel(entity: EntityPlan): FieldPlan[] | undefined {
  const { fields, table } = entity;
  const referring = table.foreignKeys.flatMap(({ columns }) => columns);
  const texts = fields.filter(({ column: { name, shape }, options }) => {
    const isPlainText = shape?.type === 'string' && !shape.many && !shape.options && !shape.isUuid;
    return isPlainText && !options.hidden && !referring.includes(name);
  });
  const named = LABELS.map((patterns) =>
    patterns.flatMap((pattern) => texts.find((field) => pattern.test(ownName(entity, field))) ?? []),
  ).find((found, at) => found.length === LABELS[at]?.length);
  const isUnique = ({ column: { name, notNull }, idType }: FieldPlan) =>
    notNull && !idType && table.uniqueKeys.some((key) => key.length === 1 && key[0] === name);
  const unique = texts.find(isUnique);
  return named ?? (unique && [unique]);
}

/** A row with no name of its own is known by the references in its key, or else by its id and one reference. */
function referenceLabel({ key, fields }: EntityPlan, hasName: (type: string) => boolean): readonly FieldPlan[] {
  if (key.some(({ options }) => options.target)) return key;
  const references = fields.filter(({ options: { target } }) => target && hasName(target));
  const reference = references.find(({ options }) => options.required) ?? references[0];
  return reference ? [...key, reference] : [];
}

/** Sets each class's label. Its references must be known by now. */
export function labelEntities(entities: readonly EntityPlan[]): void {
  const texts = new Map(entities.map((entity) => [entity.id, textLabel(entity)]));
  for (const entity of entities) {
    const fields = texts.get(entity.id) ?? referenceLabel(entity, (type) => texts.get(type) !== undefined);
    entity.labelKeys.push(...fields.map(({ property }) => property));
  }
}
