import type { WebLink } from '../link/web-link.js';
import { encodeText, toWellFormed } from '../template/encode.js';
import { asRel, requireLinks } from './concrete.js';

/** A Structured Field String if the text is printable ASCII, else a Display String (RFC 9651). */
function item(text: string): string {
  if (!/[^ -~]/.test(text)) return `"${text.replace(/["\\]/g, '\\$&')}"`;
  return `%"${toWellFormed(text).replace(/[^ -~]+|["%]/g, (run) => encodeText(run).toLowerCase())}"`;
}

/** The value of a `Link-Template` header (RFC 9652), with the templated links only. */
export function linkTemplateHeader(links: readonly WebLink[]): string {
  requireLinks(links);
  return links
    .filter((link) => link.templated)
    .map(({ href, rel, title, type, hreflang }) => {
      const parameters = Object.entries({ rel: asRel(rel), title, type, hreflang }).map(([name, value]) =>
        value === undefined ? '' : `; ${name}=${item(value)}`,
      );
      return item(toWellFormed(href).replace(/[^!-~]+/g, encodeText)) + parameters.join('');
    })
    .join(', ');
}
