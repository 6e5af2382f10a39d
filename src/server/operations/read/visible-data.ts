// Removes from an app's own data what the account may not see of the entities in it.

import { allOf } from '../../../core/base/awaitable.js';
import { isObject, isPlainObject, own, put } from '../../../core/base/record.js';
import { JsonCopier } from '../../../core/present/json-copy.js';
import { SecretFields } from '../../../core/present/secret-fields.js';
import type { RuntimeType } from '../../../core/runtime/runtime-type.js';
import { ownType } from '../../../core/runtime/trace.js';
import type { OperationContext } from '../context.js';
import { visibleState } from './state.js';

/** The type of an entity in the data. It may be a plain row, if it was loaded for the path or came from storage. */
export function typeOfValue({ core, found, link, type }: OperationContext, value: unknown): RuntimeType | undefined {
  if (!isObject(value)) return undefined;
  if (value === found.entity || value === found.revision) return type;
  const parent = link.placeholders.find(({ name }) => own(found.entities, name) === value)?.target;
  return parent ? core.type(parent.id) : ownType(core, value);
}

/** Puts what `replacements` has for a part of the JSON in that part's place. */
function replaceParts(json: unknown, replacements: ReadonlyMap<unknown, unknown>): unknown {
  if (replacements.has(json)) return replacements.get(json);
  if (Array.isArray(json)) return json.map((item) => replaceParts(item, replacements));
  if (isPlainObject(json)) for (const key of Object.keys(json)) put(json, key, replaceParts(json[key], replacements));
  return json;
}

/**
 * A copy in which each entity is as the API shows it, or is null if the account may not view it. The app's own copy of an
 * entity keeps its shape, and loses its secrets.
 */
export async function visibleData(context: OperationContext, value: unknown): Promise<unknown> {
  const { core, checker, link, type } = context;
  const copier = new JsonCopier(core, {
    name: `the answer to "${link.rel}" of "${type.id}"`,
    typeOf: (row) => typeOfValue(context, row),
    keepsDates: true,
    stopsAtEntities: true,
  });
  const json = copier.copy(value);
  await new SecretFields(checker).removeAll(copier.nodes);
  const replacements = new Map<unknown, unknown>();
  await allOf(copier.nodes, async (node) => {
    if (!(await checker.mayView(node.type, node.entity))) replacements.set(node.json, null);
    else if (node.isLeftEmpty) replacements.set(node.json, await visibleState(context, node.type, node.entity));
  });
  return replaceParts(json, replacements);
}
