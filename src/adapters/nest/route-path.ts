// Reads the path of one of Nest's routes, which is in the syntax of its platform.
import { parse, pathToRegexp, type Token } from 'path-to-regexp';
import { decodeText, encodeReserved } from '../../core/template/encode.js';

/** The name of a wildcard that has none. */
const UNNAMED = 'relwayRest';

/** Brings the syntax of Fastify and of Express 4, which Nest takes too, to that of path-to-regexp. */
const modernized = (path: string) =>
  path
    .replace(/(:\w+)\((?:[^()]|\([^()]*\))*\)/g, '$1')
    .replace(/(\/:\w+)\?/g, '{$1}')
    .replace(/\(\.\*\)|\*(?![\w"])/g, `*${UNNAMED}`)
    .replaceAll('::', '\\:');

function compile(path: string, end: boolean) {
  try {
    return pathToRegexp(modernized(path), { end });
  } catch {
    // The platform reports a path that it cannot read either.
    return undefined;
  }
}

export const patternOf = (path: string, end = true): RegExp | undefined => compile(path, end)?.regexp;

/** What a route would be given for a link's path. */
export interface PathMatch {
  /** Without what a proxy puts before it. */
  readonly path: string;
  readonly params: Record<string, string | string[]>;
}

export function pathReader(routePath: string, end = true): (path: string) => PathMatch {
  const { regexp, keys = [] } = compile(routePath, end) ?? {};
  const atEnd = regexp && new RegExp(regexp.source.slice(1), regexp.flags);
  return (path) => {
    const found = regexp?.exec(path) ?? atEnd?.exec(path);
    const entries = keys.flatMap(({ name, type }, at) => {
      const text = found?.[at + 1];
      // A placeholder that is still open has no value yet.
      if (text === undefined || text.includes('{')) return [];
      return [[name, type === 'wildcard' ? text.split('/').map(decodeText) : decodeText(text)]];
    });
    return { path: found?.[0] || path, params: Object.fromEntries(entries) };
  };
}

/** The RFC 6570 template of a path. `refuse` makes the error for one that has none. */
export function templateOf(path: string, refuse: (cause: string) => Error): string {
  const fail = (what: string, fix: string) => refuse(`no link template can express ${what} in ${path}. ${fix}`);
  const write = (token: Token): string => {
    if (token.type === 'text') return encodeReserved(token.value);
    if (token.type === 'group') {
      const [lead, value, more] = token.tokens;
      if (lead?.type === 'text' && /^[/.]$/.test(lead.value) && value && 'name' in value && !more)
        return `{${lead.value}${write(value)
          .replace(/^\{\+(.*)\}$/, '{$1*}')
          .slice(1)}`;
      throw fail(
        'the optional part',
        'Make it one parameter, as in {/:page}, or put the plain path first in a list of paths.',
      );
    }
    if (token.name === UNNAMED)
      throw fail('a wildcard with no name', 'Name it, as in *path, or declare the link with @Link.');
    if (!/^\w+$/.test(token.name)) throw fail(`the name "${token.name}"`, 'Use letters, digits and underscores.');
    return token.type === 'wildcard' ? `{+${token.name}}` : `{${token.name}}`;
  };
  if (!compile(path, true)) throw fail('the pattern', 'Write it with :parameters, or declare the link with @Link.');
  return parse(modernized(path)).tokens.map(write).join('') || '/';
}
