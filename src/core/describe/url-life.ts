// How descriptions show that a link is deprecated or signed.
import type { Bag } from '../base/record.js';
import type { Deprecation } from '../entity/link.js';
import type { CompiledLink } from '../link/compiled-link.js';
import { SIGNATURE } from '../signing/signature.js';
import { bagOf, bagsOf } from './api-document.js';

/** In UTC. */
export const dayOf = (time: string | Date): string => new Date(time).toISOString().replace(/T.*/, '');

export const deprecationNote = ({ since, sunset }: Deprecation): string =>
  `since ${dayOf(since)}${sunset === undefined ? '' : `, sunset on ${dayOf(sunset)}`}`;

/** The deprecation of a rel, if all of its links have one. */
export const deprecationOf = (links: readonly CompiledLink[]): Deprecation | undefined =>
  links.every(({ declaration }) => declaration.deprecated) ? links[0]?.declaration.deprecated : undefined;

const text = (description: string) => ({ description, schema: { type: 'string' } });

function deprecationHeaders({ sunset, href }: Deprecation): Bag {
  return {
    Deprecation: text('When it was or will be deprecated, as "@" and seconds since 1970 (RFC 9745).'),
    ...(sunset !== undefined && { Sunset: text('When it will stop answering, as an HTTP date (RFC 8594).') }),
    ...(href !== undefined && { Link: text('Its "deprecation" link says what to use instead.') }),
  };
}

interface Surroundings {
  /** Follows a `$ref`. */
  readonly resolve?: (value: unknown) => Bag;
  /** The parameters that the operation has from its path. */
  readonly inherited?: unknown;
  /** The `content` of a refusal, if it is known. */
  readonly refusal?: Bag;
}

/** The members that a link's `deprecated` and `signed` change in an OpenAPI operation. What it says already stays. */
export function lifeOf(
  { declaration: { deprecated }, isSigned }: CompiledLink,
  operation: Bag,
  { resolve = bagOf, inherited, refusal }: Surroundings,
): Bag {
  if (!deprecated && !isSigned) return {};
  const responses = { ...bagOf(operation.responses) };
  const changes: Bag = { responses };
  if (deprecated) {
    changes.deprecated = true;
    for (const status of Object.keys(responses).filter((it) => it.startsWith('2'))) {
      const response = resolve(responses[status]);
      const headers = bagOf(response.headers);
      const known = Object.keys(headers).map((name) => name.toLowerCase());
      const added = Object.entries(deprecationHeaders(deprecated)).filter(
        ([name]) => !known.includes(name.toLowerCase()),
      );
      responses[status] = { ...response, headers: { ...headers, ...Object.fromEntries(added) } };
    }
  }
  if (isSigned) {
    const own = bagsOf(operation.parameters);
    const given = [...own, ...bagsOf(inherited)].map((it) => resolve(it));
    const signature = {
      name: SIGNATURE,
      in: 'query',
      required: true,
      ...text('From the signed URL. Send it unchanged.'),
    };
    if (!given.some((it) => it.name === SIGNATURE && it.in === 'query')) changes.parameters = [...own, signature];
    responses[403] ??= { description: 'The signature is missing or not valid.', content: refusal };
    responses[410] ??= { description: 'The signed URL has expired.', content: refusal };
  }
  return changes;
}
