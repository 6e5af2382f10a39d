// The names of cache tags. For a type "post", `post:5` marks a response that read that entity, `post_list` one that
// read a list, and `post` one that read either.
import { RelwayError, show } from '../../core/base/error.js';
import { isObject } from '../../core/base/record.js';
import { refuseUnknownOptions } from '../../core/base/suggest.js';
import type { Core } from '../../core/runtime/core.js';
import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { ownType } from '../../core/runtime/trace.js';
import { checksum } from '../http/checksum.js';

/** Every shared response has this tag. */
export const ROOT_TAG = 'relway';

/** Fastly ignores a tag of over 1 kB, and several long ones would fill the header. */
const MAX_TAG_LENGTH = 100;

const encoder = new TextEncoder();
const percentEncode = (text: string) =>
  Array.from(encoder.encode(text), (byte) => `%${byte.toString(16).padStart(2, '0')}`).join('');

/** Text as a tag that every cache takes: short, in ASCII, and with no space or comma. */
function toTag(text: string): string {
  const tag = text.replace(/[^\w:.-]+/g, percentEncode);
  return tag.length <= MAX_TAG_LENGTH ? tag : tag.slice(0, MAX_TAG_LENGTH / 2) + checksum(tag);
}

export const typeTag = (type: RuntimeType): string => toTag(type.id);
export const listTag = (type: RuntimeType): string => toTag(`${type.id}_list`);
export const entityCacheTag = (type: RuntimeType, id: unknown): string =>
  toTag(`${type.id}:${type.identity.keyOf(id)}`);

/** What the app names to `addTag` or `invalidate`: a tag of its own, a whole type, or one entity. */
export type TagSubject = string | { readonly type: RuntimeType; readonly entity: object | undefined };

export function readSubject(
  core: Core,
  callee: string,
  subject: unknown,
  options: { readonly entity?: object } = {},
): TagSubject {
  refuseUnknownOptions(callee, options, ['entity']);
  if (!subject || Array.isArray(subject)) {
    const cause = `needs one entity, entity type or tag, not ${show(subject)}. Call it once for each.`;
    throw new RelwayError('INVALID_OPTION', `${callee} ${cause}`);
  }
  const { entity } = options;
  if (typeof subject === 'string' && !entity && !core.types.has(subject)) return toTag(subject);
  const typeOfRow = isObject(subject) && ownType(core, subject);
  return typeOfRow ? { type: typeOfRow, entity: entity ?? subject } : { type: core.type(subject), entity };
}

/** What a write to this entity purges. With no id, it is not known which one was written. */
export const tagsOfWrite = (type: RuntimeType, id: unknown): string[] =>
  id == null ? [typeTag(type)] : [entityCacheTag(type, id), listTag(type)];
