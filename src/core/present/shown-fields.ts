// Which of an entity's fields a member of its serialized copy shows, whatever the serializer has called it.
import { type Bag, isObject } from '../base/record.js';
import { loadedKeys, loadedValue } from '../link/loaded.js';
import { type CopiedMember, type EntityNode, propertyBehind } from './entity-node.js';
import { foldName, textOf } from './likeness.js';

export interface ShownFields {
  /** The fields that its name stands for. It is a secret if one of them is. */
  readonly named: readonly string[];
  /** Other fields that hold its value. It is a secret if all of them are. */
  readonly equal: readonly string[];
}

const MAX_DEPTH = 4;

/** Whether `copy` is `held`, before or after serializing. Nothing that is empty counts. */
function isCopyOf(copy: unknown, held: unknown, depth = 0): boolean {
  const text = textOf(copy);
  if (text !== undefined || !isObject(copy) || !isObject(held)) return Boolean(text) && text === textOf(held);
  if (copy === held) return true;
  if (ArrayBuffer.isView(held)) return (copy.data as unknown[] | undefined)?.length === held.byteLength;
  const keys = Object.keys(copy).filter((key) => copy[key] != null);
  const isSame = (key: string) => copy[key] === held[key] || isCopyOf(copy[key], held[key], depth + 1);
  return depth < MAX_DEPTH && keys.length > 0 && keys.every(isSame);
}

function holdsMark(json: unknown, name: string, mark: number, depth = 0): boolean {
  if (!isObject(json) || depth > MAX_DEPTH) return false;
  return json[name] === mark || Object.values(json).some((it) => holdsMark(it, name, mark, depth + 1));
}

/**
 * Equal numbers and flags are often a coincidence. So this serializes a stand-in that has a mark in the field, and looks
 * whether the member has it too. An ORM's getter cannot be marked, and there an equal number is enough.
 */
function isTakenFrom(entity: object, field: string, { name, value }: CopiedMember): boolean {
  const descriptors = Object.getOwnPropertyDescriptors(entity as Bag);
  if (!('value' in (descriptors[field] ?? {}))) return typeof value === 'number';
  const mark = Math.PI;
  descriptors[field] = { value: mark, enumerable: true };
  const standIn: Bag = Object.create(Object.getPrototypeOf(entity), descriptors);
  try {
    return (
      standIn[name] === mark || (typeof standIn.toJSON === 'function' && holdsMark(standIn.toJSON(''), name, mark))
    );
  } catch {
    return true;
  }
}

/** Gives the function for the members of one node. */
export function shownFieldsOf(node: EntityNode): (member: CopiedMember) => ShownFields {
  const { entity, json, type } = node;
  let held: Map<string, unknown> | undefined;
  return (member) => {
    const { holder, name, value, related } = member;
    const property = propertyBehind(node, name);
    const named = holder === json ? [...new Set([property, name])] : [];
    const same = loadedValue(entity, property);
    const isValueOf = (it: unknown) => (related ? [it].flat().includes(related) : isCopyOf(value, it));
    if (same === value || isValueOf(same)) return { named: holder === json ? named : [property], equal: [] };

    const keys = () => new Set([...loadedKeys(entity), ...Object.keys(type.definition.fields)]);
    held ??= new Map([...keys()].map((key) => [key, loadedValue(entity, key)]));
    const isPlain = typeof value === 'number' || typeof value === 'boolean';
    const isInList = (it: unknown) => typeof it === 'string' && it !== '' && Array.isArray(value) && value.includes(it);
    const equal: string[] = [];
    for (const [field, it] of held) {
      const isEqual = isValueOf(it) || isInList(it);
      if (foldName(field) === foldName(property) && (holder === json || isEqual || isObject(it))) named.push(field);
      else if (isEqual && (!isPlain || isTakenFrom(entity, field, member))) equal.push(field);
    }
    return { named, equal };
  };
}
