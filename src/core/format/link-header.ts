import { intern } from '../base/intern.js';
import type { WebLink } from '../link/web-link.js';
import { encodeText, toWellFormed } from '../template/encode.js';
import { asRel, asUri, requireLinks, targetIn } from './concrete.js';

export interface LinkHeaderOptions {
  /** The longest header value to write. The default is 2,000, as proxies answer 502 to large headers. */
  readonly maxBytes?: number;
  /** Is told which links did not fit. */
  readonly onDrop?: (links: WebLink[]) => void;
}

const ESSENTIAL = ['canonical', 'next', 'prev', 'previous', 'first', 'last'];

/** RFC 8288, section 3.4.1. Quotes go the RFC 8187 way too, as many parsers do not undo a backslash. */
function parameter(name: string, value: string | undefined): string {
  if (value === undefined) return '';
  if (!/[^ -~]|["\\]/.test(value)) return `; ${name}="${value}"`;
  const encoded = encodeText(toWellFormed(value));
  return name === 'title' ? `; title*=UTF-8''${encoded}` : `; ${name}="${quoteOr(value, encoded)}"`;
}

function quoteOr(value: string, encoded: string): string {
  return /[^ -~]/.test(value) ? encoded : value.replace(/["\\]/g, '\\$&');
}

const MAX_RELS = 500;

/** What follows a target, for the relations that were written before. */
const endings = new Map<string, string>();

function endingFor(rel: string): string {
  let ending = endings.get(rel);
  if (ending === undefined) {
    ending = intern(`>; rel="${asRel(rel)}"`);
    if (endings.size < MAX_RELS) endings.set(rel, ending);
  }
  return ending;
}

/** One link without its opening bracket. */
function write({ rel, title, type, hreflang }: WebLink, href: string): string {
  const text = href + endingFor(rel);
  if (title === undefined && type === undefined && hreflang === undefined) return text;
  return text + parameter('title', title) + parameter('type', type) + parameter('hreflang', hreflang);
}

function trim(links: readonly WebLink[], maxBytes: number, onDrop: LinkHeaderOptions['onDrop']): string {
  const members = links.flatMap((link) => {
    const href = targetIn(links, link);
    return href === undefined
      ? []
      : { link, text: `<${write(link, asUri(href))}`, rank: ESSENTIAL.indexOf(link.rel.toLowerCase()) };
  });
  const kept = new Set<object>();
  let room = maxBytes + ', '.length;
  const take = (member: { text: string }) => {
    const size = member.text.length + ', '.length;
    if (size > room) return false;
    room -= size;
    return Boolean(kept.add(member));
  };
  for (const member of members.filter(({ rank }) => rank >= 0).sort((a, b) => a.rank - b.rank)) take(member);
  for (const member of members) if (member.rank < 0 && !take(member)) break;
  onDrop?.(members.filter((member) => !kept.has(member)).map(({ link }) => link));
  return members.flatMap((member) => (kept.has(member) ? member.text : [])).join(', ');
}

/** The value of a `Link` header (RFC 8288). It is all ASCII, and empty if there is no link to write. */
export function linkHeader(links: readonly WebLink[], options?: LinkHeaderOptions): string {
  requireLinks(links);
  // One scan of all the targets costs far less than one of each, and nearly always finds nothing to encode.
  let targets = '';
  for (const { href, templated } of links) if (!templated) targets += `${href}/`;
  const areUris = asUri(targets) === targets;
  let header = '';
  for (const link of links) {
    const href = targetIn(links, link);
    if (href === undefined) continue;
    header = (header === '' ? '<' : `${header}, <`) + write(link, areUris && !link.templated ? href : asUri(href));
  }
  const maxBytes = options?.maxBytes ?? 2000;
  return header.length <= maxBytes ? header : trim(links, maxBytes, options?.onDrop);
}
