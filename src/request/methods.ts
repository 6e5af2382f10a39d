// Which of the links at one URL judges a method, and the answer to a method that none of them takes.
import { own } from '../core/base/record.js';
import type { Method, Operation } from '../core/entity/rels.js';
import type { CompiledLink } from '../core/link/compiled-link.js';
import type { Outgoing } from './message.js';
import { HttpProblem } from './problem.js';

/** What a host has at a route: the app's controller, or a built-in resource. */
export interface Served {
  readonly link: CompiledLink;
  readonly methods: readonly string[];
  /** No code of the app runs for it. It does only what its own link says, and queues its own writes. */
  readonly isBuiltIn?: boolean;
}

/** One way to serve a request. */
export interface Candidate<Target extends Served> {
  readonly served: Target;
  /** The link that judges the request. It is another than that of `served` if that other owns the method. */
  readonly link: CompiledLink;
  /** It is tried only for an entity that no owner of the method applies to. */
  readonly isReserve: boolean;
}

export const operationFor = ({ link }: Pick<Served, 'link'>, method: string): Operation =>
  own(link.meaning.operationByMethod, method) ?? link.operation;

/** A write belongs to the links that name its method, or exist for it alone as `create` does. Any link may be read. */
export const ownsMethod = ({ declaration, methods }: CompiledLink, method: string): boolean =>
  method !== 'GET' &&
  methods.includes(method as Method) &&
  (declaration.methods !== undefined || !methods.includes('GET'));

/** In the order to try them. `links` are all those at the URL, and `takers` what the host has there for the method. */
export function candidatesFor<Target extends Served>(
  method: string,
  links: readonly CompiledLink[],
  takers: readonly Target[],
): Candidate<Target>[] {
  const byOwnLink = (all: readonly Target[], isReserve: boolean) =>
    all.map((served) => ({ served, link: served.link, isReserve }));
  const [first] = takers;
  const owners = links.filter((link) => ownsMethod(link, method));
  if (!first || owners.length === 0) return byOwnLink(takers, false);

  const owning = takers.filter(({ link }) => owners.includes(link));
  const others = byOwnLink(
    takers.filter((it) => !owning.includes(it)),
    true,
  );
  if (owning.some((it) => it === first || !it.isBuiltIn)) return [...byOwnLink(owning, false), ...others];
  if (first.isBuiltIn) return byOwnLink(takers, false);
  // The owners have no controller of their own, so theirs is the one that was listed under another link's name.
  return [...owners.map((link) => ({ served: first, link, isReserve: false })), ...others];
}

/** Answers OPTIONS, and gives a 405 for any other method. */
export function answerMethod(method: string, taken: readonly string[]): Outgoing | HttpProblem {
  const allow = [...[...new Set(taken)].flatMap((it) => (it === 'GET' ? [it, 'HEAD'] : it)), 'OPTIONS'].join(', ');
  if (method === 'OPTIONS') return { status: 204, headers: { allow } };
  return new HttpProblem(405, `Use one of these methods here: ${allow}.`, { headers: { allow } });
}
