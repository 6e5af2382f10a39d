import type { RuntimeType } from '../../core/runtime/runtime-type.js';
import { tagsOfWrite, typeTag } from './tags.js';

/**
 * The most tags in one purge. This many fit in Varnish's 8 kB header, and within the limits of Fastly and Cloudflare.
 */
export const MAX_PURGE_TAGS = 30;

/** What one request has written and not yet purged. */
export class Writes {
  private readonly tags = new Map<RuntimeType, Set<string>>();

  /** With no id, it is not known which entity was written. */
  add(type: RuntimeType, id: unknown): void {
    const tags = this.tags.get(type) ?? new Set<string>();
    for (const tag of tagsOfWrite(type, id)) tags.add(tag);
    this.tags.set(type, tags);
  }

  /** Gives the tags to purge, and forgets them. A type's own tag stands for its entities when they are too many. */
  take(): string[] {
    const groups = [...this.tags].map(([type, tags]) => ({ type, tags: [...tags] }));
    this.tags.clear();
    const all = () => groups.flatMap(({ tags }) => tags);
    for (const group of groups.toSorted((a, b) => b.tags.length - a.tags.length))
      if (all().length > MAX_PURGE_TAGS) group.tags = [typeTag(group.type)];
    return all();
  }
}
