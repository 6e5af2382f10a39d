// A link must not show the value of a field that its user may not see. Only the entity's own URL may.
import { type Awaitable, after, allOf } from '../base/awaitable.js';
import { isObject, own, read } from '../base/record.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { relationName } from '../link/foreign-key.js';
import { loadedKeys, loadedValue } from '../link/loaded.js';
import type { Placeholder } from '../link/placeholder.js';
import type { ReferenceLink } from '../link/reference.js';
import { valueFrom } from '../link/source.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { ownType } from '../runtime/trace.js';
import type { LinkContext } from './link-context.js';

export type SecretTest = (context: LinkContext, entity: object | undefined) => Awaitable<boolean>;

const maySee = ({ checker }: LinkContext, type: RuntimeType, entity: object, fields: readonly string[]) =>
  after(
    allOf(fields, (field) => checker.maySee(type, field, entity)),
    (answers) => !answers.includes(false),
  );

/** A dotted path in `params` may end in a field of a related entity. */
function maySeePath(context: LinkContext, entity: object, path: string): Awaitable<boolean> {
  let holder: unknown = entity;
  const answers = allOf(path.split('.'), (key) => {
    const [object, type] = [holder, isObject(holder) ? ownType(context.core, holder) : undefined];
    holder = isObject(holder) ? read(holder, key) : undefined;
    return !type || context.checker.maySee(type, key, object as object);
  });
  return after(answers, (visible) => !visible.includes(false));
}

/** What a function reads is not known, so its result is compared with the entity's text. One open field that holds it will do. */
function maySeeResult(context: LinkContext, type: RuntimeType, entity: object, placeholder: Placeholder) {
  const value = valueFrom(placeholder, entity, context.core);
  const fields = typeof value === 'string' ? loadedKeys(entity).filter((it) => loadedValue(entity, it) === value) : [];
  const answers = allOf(fields, (field) => context.checker.maySee(type, field, entity));
  return after(answers, (visible) => visible.length === 0 || visible.includes(true));
}

/** The test for one link, or `undefined` if it can show no secret. */
export function secretTestOf(type: RuntimeType, link: CompiledLink): SecretTest | undefined {
  const { policy, definition, links } = type;
  const fields = link.exposedFields.filter((name) => policy.guardsFields || own(definition.fields, name)?.hidden);
  const inCanonical = links.compiled(links.slotsOf('canonical')).flatMap(({ placeholders }) => placeholders);
  const computed = link.placeholders.filter(
    ({ name, role, get }) => role === 'custom' && get && !inCanonical.some((it) => it.name === name && it.get),
  );
  if (fields.length + computed.length === 0) return undefined;
  return (context, entity) => {
    if (!entity) return true;
    const ofComputed = allOf(computed, (placeholder) => {
      const path = own(link.declaration.params, placeholder.name);
      return typeof path === 'string'
        ? maySeePath(context, entity, path)
        : maySeeResult(context, type, entity, placeholder);
    });
    const held = fields.filter((name) => own(definition.fields, name) || name in entity);
    return after(ofComputed, (visible) => !visible.includes(false) && maySee(context, type, entity, held));
  };
}

/** Whether the properties that a link to another entity is read from are open: those of `via`, and the foreign key behind them. */
export function mayShowTarget(context: LinkContext, type: RuntimeType, entity: object, { fields, rel }: ReferenceLink) {
  const [via] = fields;
  const isFromKey = fields.length === 1 && via === relationName(via as string, rel) && !loadedValue(entity, via);
  const keys = isFromKey ? [`${via}Id`, `${via}_id`].filter((key) => key in entity) : [];
  return maySee(context, type, entity, [...fields, ...keys]);
}
