// Whether an entity belongs to the tenant that a request names. One whose tenant cannot be read belongs to none.
import { type Awaitable, after, all, isPending } from '../base/awaitable.js';
import { isObject, read } from '../base/record.js';
import { warnOnce } from '../base/warning.js';
import { idOf, isRow } from '../link/id-of.js';
import type { Placeholder } from '../link/placeholder.js';
import { NO_SOURCE, valueFrom } from '../link/source.js';
import type { Core } from '../runtime/core.js';
import type { RuntimeType } from '../runtime/runtime-type.js';
import { scalarText } from '../template/expand.js';
import type { EntityReader } from './loader.js';
import { declareTenant, type Parent, parentsOf, type Tenancy, tenanciesOf } from './tenancy.js';

/** Whether a stored value equals the URL's. A stored list matches a single text if it contains that text. */
export function holds({ idKind }: Placeholder, value: unknown, given: string | readonly string[]): boolean {
  const stored = [value]
    .flat()
    .map((item) => scalarText(idKind && item != null ? idKind.valueKind.normalize(item) : item));
  const wanted = [given]
    .flat()
    .map((text) => (!idKind ? text : idKind.accepts(text) ? scalarText(idKind.parse(text)) : null));
  return typeof given === 'string'
    ? stored.includes(wanted[0] as string)
    : JSON.stringify(stored) === JSON.stringify(wanted);
}

export interface TenantQuestion {
  readonly core: Core;
  /** Loads parents. */
  readonly reader: EntityReader;
  /** The position of the placeholder in `baseUrl`, and its value. */
  readonly at: number;
  readonly given: string | readonly string[];
  /** The entity is named by a URL, and not handed over by the app, so a parent that cannot be loaded refuses it. */
  readonly isRequested: boolean;
}

/** The parents that an app's `load` gave for a route, which the later checks of that request cannot load again. */
const loadedParents = new WeakMap<object, Map<string, object>>();

/** Gives null if the entity has no such parent, false if that does not exist, and `undefined` if it cannot be loaded. */
function loadParent(
  { core, reader }: TenantQuestion,
  parent: Parent,
  entity: object,
): Awaitable<object | null | false | undefined> {
  const { type } = parent;
  const value = parent.read(entity);
  if (value == null) return value;
  const row = isRow(value, type.definition) ? value : undefined;
  const id = idOf(value, type.definition, core);
  const key = `${type.id} ${type.identity.keyOf(id)}`;
  if (!(reader.reads?.(type) ?? type.storage)) return loadedParents.get(entity)?.get(key) ?? row;
  return reader.load(type, id).then((loaded) => {
    if (loaded && reader.reads) loadedParents.set(entity, (loadedParents.get(entity) ?? new Map()).set(key, loaded));
    return loaded ?? row ?? false;
  });
}

/** The value at the end of a path such as `project.tenant`. Storage gives a reference as an id, so each is loaded. */
function follow(
  question: TenantQuestion,
  type: RuntimeType | undefined,
  holder: unknown,
  [key, ...rest]: readonly string[],
): Awaitable<unknown> {
  if (key === undefined) return holder;
  if (!isObject(holder)) return holder === null || holder === false ? null : undefined;
  const parent = type && rest.length > 0 && parentsOf(question.core, type).find(({ keys }) => keys.includes(key));
  if (!parent) return after(read(holder, key), (next) => follow(question, undefined, next, rest));
  return after(loadParent(question, parent, holder), (next) =>
    after(next === undefined ? read(holder, key) : next, (it) => follow(question, parent.type, it, rest)),
  );
}

function notLoaded({ core }: TenantQuestion, type: RuntimeType, { placeholder }: Tenancy, source: string): false {
  const cause = `an entity was refused, as ${source} is not loaded and so its {${placeholder.name}} is unknown`;
  const fix = `Load it with the entity, or name another source in the type's params: { ${placeholder.name}: '…' }.`;
  warnOnce(core, 'RELWAY_UNKNOWN_TENANT', `Entity type "${type.id}": ${cause}. ${fix}`);
  return false;
}

function parentsHold(
  question: TenantQuestion,
  type: RuntimeType,
  tenancy: Tenancy,
  entity: object,
): Awaitable<boolean> {
  const answers = tenancy.parents.map((parent) =>
    after(loadParent(question, parent, entity), (loaded) => {
      if (loaded === undefined) return !question.isRequested || notLoaded(question, type, tenancy, `"${parent.name}"`);
      return loaded && isOfTenant(question, parent.type, loaded);
    }),
  );
  return after(
    all(answers),
    (settled) =>
      !settled.includes(false) && (settled.includes(true) || !tenancy.parents.some(({ isOwner }) => isOwner)),
  );
}

export function warnOfOmission(core: Core, type: RuntimeType, { omission }: Tenancy): void {
  if (omission) warnOnce(core, 'RELWAY_SHARED_TYPE', `Entity type "${type.id}": ${omission}`);
}

/** For an entity that gives the placeholder no value. */
function holdsWithoutValue(
  question: TenantQuestion,
  type: RuntimeType,
  tenancy: Tenancy,
  entity: object,
  value: undefined | typeof NO_SOURCE,
): Awaitable<boolean> {
  const { core, given } = question;
  const { placeholder, kind, path, foreignKeys } = tenancy;
  const { name, key } = placeholder;
  const foreignKey = foreignKeys.find((it) => read(entity, it) !== undefined);
  if (foreignKey) {
    const message = `Entity type "${type.id}": "${foreignKey}" was taken for its tenant. ${declareTenant(name, foreignKey)}`;
    warnOnce(core, 'RELWAY_UNKNOWN_TENANT', message);
    return holds(placeholder, idOf(read(entity, foreignKey), undefined, core), given);
  }
  if (kind === 'parents') {
    warnOfOmission(core, type, tenancy);
    return parentsHold(question, type, tenancy, entity);
  }
  const source = path?.join('.') ?? key;
  if (kind === 'own' || value === undefined)
    return notLoaded(question, type, tenancy, source ? `"${source}"` : 'what its function reads');
  warnOfOmission(core, type, tenancy);
  return true;
}

export function isOfTenant(question: TenantQuestion, type: RuntimeType, entity: object): Awaitable<boolean> {
  const { core, at, given } = question;
  const tenancy = tenanciesOf(core, type)[at] as Tenancy;
  const { placeholder, kind, path } = tenancy;
  if (kind === 'shared') return true;
  const judge = (value: unknown) =>
    value === undefined || value === NO_SOURCE
      ? holdsWithoutValue(question, type, tenancy, entity, value)
      : holds(placeholder, value, given);
  const value = path ? follow(question, type, entity, path) : valueFrom(placeholder, entity, core);
  if (!path && !isPending(value)) return judge(value);
  return after(value, (it) => judge(idOf(it, placeholder.target, core)));
}
