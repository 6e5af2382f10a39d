// Chooses the links that an audit tries, so that its cost follows the kinds of resource and not the number of rows.
import type { Offer, Resource } from './visitor.js';

/** For each account, kind of resource and rel: how many links are tried whose URLs look alike. */
const ALIKE = 3;
/** And how many in all, since slugs make URLs look different. */
const IN_ALL = 12;

/** A link, and who met it where. */
export interface Probe extends Offer {
  readonly account: string;
  readonly from: string;
  readonly resource: Resource;
}

/** A URL without its ids and its query values. */
function shapeOf(url: string): string {
  const { pathname, searchParams } = new URL(url);
  return `${pathname.split('/').map((segment) => (/[\d%]/.test(segment) ? '*' : segment))} ${[...searchParams.keys()]}`;
}

export class Sample {
  readonly probes: Probe[] = [];
  private readonly counts = new Map<string, number>();

  /** Takes the link if there is room. Gives whether it, or one that looks like it, is in the sample. */
  add(probe: Probe): boolean {
    const { account, from, resource, rel, method, url } = probe;
    const group = JSON.stringify([account, resource.rels, rel, method]);
    const kind = `${group} ${resource.members}`;
    const shape = `${kind} like ${shapeOf(url)}`;
    const limits = [
      [`${kind} at ${url}`, 1],
      [shape, ALIKE],
      [kind, IN_ALL],
      // Optional members make many kinds of one type's rows.
      [`${group} in ${from}`, IN_ALL],
    ] as const;
    const count = (key: string) => this.counts.get(key) ?? 0;
    if (limits.every(([key, most]) => count(key) < most)) {
      for (const [key] of limits) this.counts.set(key, count(key) + 1);
      this.probes.push(probe);
    }
    return count(shape) > 0;
  }
}
