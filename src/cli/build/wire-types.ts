// `wire.d.ts`: the `_links` of each type, for a front end that has none of the server's source.
import { curiesOf, type WireLink, wireLinksOf } from '../../core/describe/wire-links.js';
import type { Core } from '../../core/runtime/core.js';
import { deprecatedTag, literals } from './declarations.js';

function memberOf({ key, shape, methods, deprecated }: WireLink): string {
  const named = methods.filter((it) => it !== undefined);
  const method = `method${methods.includes(undefined) ? '?' : ''}: ${literals(named)}`;
  const object = named.length > 0 ? `Link & { ${method} }` : 'Link';
  const array = named.length > 0 ? `(${object})[]` : 'Link[]';
  return `${deprecatedTag(deprecated, '    ')}    ${literals([key])}?: ${{ object, array, either: `${object} | ${array}` }[shape]};\n`;
}

/** The text of `wire.d.ts`. Names from the app appear only as string literals. */
export function wireFile(core: Core): string {
  const curies = curiesOf(core);
  const types = [...core.types.values()].map(
    (type) => `  ${literals([type.id])}: {\n${[...wireLinksOf(core, type), ...curies].map(memberOf).join('')}  };\n`,
  );
  return `// Written by "relway build". Copy it to your front end, and do not edit it.

/** A link object of HAL. */
export interface Link {
  href: string;
  templated?: boolean;
  title?: string;
  type?: string;
  hreflang?: string;
  name?: string;
  profile?: string;
  deprecation?: string;
}

/** The links from one page of a list to the others. */
export interface PageLinks {
  first?: Link;
  prev?: Link;
  next?: Link;
  last?: Link;
}

/** The \`_links\` of each type. The server leaves out a link that the user may not follow, so each is optional. */
export interface LinksByType {
${types.join('')}}

/** The \`_links\` of an entity of this type. */
export type LinksOf<Type extends keyof LinksByType> = LinksByType[Type];

/** A row as the server sends it, with its links. */
export type Linked<Row, Type extends keyof LinksByType> = Row & { _links: LinksOf<Type> };
`;
}
