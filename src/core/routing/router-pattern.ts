import { parse, type Token } from 'path-to-regexp';
import { RelwayError, show } from '../base/error.js';
import { own } from '../base/record.js';
import { suggest } from '../base/suggest.js';
import { ID_KINDS } from '../entity/id-kind.js';
import type { Route } from './route.js';

/** A token with what surrounds it. */
interface TokenContext {
  readonly source: string | undefined;
  readonly alone: boolean;
  readonly last: boolean;
  refuse(what: string): never;
}

interface RouterSyntax {
  text(text: string, context: TokenContext): string;
  param(name: string, context: TokenContext): string;
  wildcard(name: string, context: TokenContext): string;
  /** Whether a last segment, as written, may be optional. */
  mayBeOptional(segment: string): boolean;
}

// Both routers decode a path before they match it.
function decoded(text: string, forbidden: RegExp, { refuse }: TokenContext): string {
  const plain = decodeURI(text);
  return forbidden.test(plain) ? refuse(`the text "${text}"`) : plain;
}

const simple = (name: string, { refuse }: TokenContext) => (/^\w+$/.test(name) ? name : refuse(`the name "${name}"`));

const SYNTAXES: Record<string, RouterSyntax> = {
  fastify: {
    text: (text, context) => decoded(text, /[*%]/, context).replaceAll(':', '::'),
    param(name, context) {
      // The parentheses also mark where the name ends.
      const source = context.source ?? (context.alone ? undefined : '.+?');
      return `:${simple(name, context)}${source ? `(^${source}$)` : ''}`;
    },
    wildcard: (_, { last, refuse }) => (last ? '*' : refuse('a placeholder that spans segments before the end')),
    // With a constraint, Fastify takes the question mark for text.
    mayBeOptional: (segment) => !segment.includes('('),
  },
  hono: {
    text: (text, context) => decoded(text, /[*%{}:|]/, context),
    param: (name, context) =>
      context.alone
        ? `:${simple(name, context)}${context.source ? `{${context.source}}` : ''}`
        : context.refuse('a segment that mixes text and placeholders'),
    wildcard: (name, context) =>
      context.alone && context.last
        ? `:${simple(name, context)}{.+}`
        : context.refuse('a placeholder that spans segments, unless it stands alone at the end'),
    mayBeOptional: () => true,
  },
  openapi: {
    text: (text) => text,
    param: (name) => `{${name}}`,
    wildcard: (_, { refuse }) => refuse('a placeholder that spans segments'),
    mayBeOptional: () => false,
  },
};

/** A route's path in the syntax of a router. Throws `UNSUPPORTED_PATTERN` where the router has none for it. */
export function routePattern(route: Route, router: 'express' | 'fastify' | 'hono' | 'openapi'): string {
  if (router === 'express') return route.pattern;
  const syntax = own(SYNTAXES, router);
  if (!syntax) {
    const known = ['express', ...Object.keys(SYNTAXES)];
    throw new RelwayError('INVALID_OPTION', `routePattern knows no router ${show(router)}. ${suggest(router, known)}`);
  }
  const refuse = (what: string): never => {
    const cause = `Route ${route.name} (${route.template}): ${router} cannot express ${what}.`;
    throw new RelwayError('UNSUPPORTED_PATTERN', `${cause} Change the template, or dispatch it with registry.match().`);
  };
  const write = (tokens: readonly Token[]): string[] =>
    tokens.map((token, index) => {
      const [before, next] = [tokens[index - 1], tokens[index + 1]].map((it) =>
        it?.type === 'group' ? it.tokens[0] : it,
      );
      const alone =
        before?.type === 'text' &&
        before.value.endsWith('/') &&
        (!next || (next.type === 'text' && next.value[0] === '/'));
      const idType = 'name' in token ? own(route.constraints, token.name) : undefined;
      const context = { alone, last: !next, source: idType && ID_KINDS[idType].pattern, refuse };
      if (token.type === 'text') return syntax.text(token.value, context);
      if (token.type !== 'group') return syntax[token.type](token.name, context);
      const [lead, value] = token.tokens;
      const isLastSegment = !next && lead?.type === 'text' && lead.value === '/' && value?.type === 'param';
      const segment = isLastSegment && write(token.tokens).join('');
      return segment && syntax.mayBeOptional(segment) ? `${segment}?` : refuse('this optional placeholder');
    });
  return write(parse(route.pattern).tokens).join('');
}
