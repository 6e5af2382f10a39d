// relway takes /%61dmin for /admin, as RFC 3986 does. Express does not, so its app.use('/admin', signIn) would be skipped.
import { decodeText, encodeReserved } from '../core/template/encode.js';

function isRespelled(given: string | undefined, literal: string): boolean {
  if (!given?.includes('%') || decodeText(given) !== decodeText(literal)) return false;
  return given.toLowerCase() !== encodeReserved(literal).toLowerCase();
}

/** Whether `path` writes a fixed segment of `template` with needless escapes. */
export function respells(path: string, template: string): boolean {
  if (!path.includes('%')) return false;
  const given = path.replace(/\/$/, '').split('/');
  const [fixed = ''] = template.split(/\{[?#]|[?#]/, 1);
  const literals = fixed
    .replace(/\{\/[^}]*\}/g, '/{}')
    .replace(/\{[.;][^}]*\}|\/$/g, '')
    .split('/');
  // A value may take several segments or none, so those after it are counted from the end.
  const firstSpan = literals.findIndex((it) => /\{[+}]/.test(it));
  const shiftAt = (at: number) => (firstSpan >= 0 && at > firstSpan ? given.length - literals.length : 0);
  return literals.some((literal, at) => !literal.includes('{') && isRespelled(given[at + shiftAt(at)], literal));
}
