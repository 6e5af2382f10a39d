// The only module that touches uri-templates. That library lays out and takes apart lists and maps, but it
// encodes some characters wrongly, throws on broken UTF-8 and writes keys to ordinary objects. So it never sees
// a user's text: each piece is swapped for a numbered ticket on the way in, and back on the way out.
import uriTemplate from 'uri-templates';
import { type Operator, STYLES, type Variable } from './parse.js';

/** A list's items or a map's pairs, still percent-encoded. */
export type Composite = { readonly items: string[] } | { readonly pairs: [string, string][] };

function ticketOffice() {
  const texts: string[] = [];
  return {
    issue: (text: string) => `~${texts.push(text) - 1}`,
    redeem: (ticket: string) => texts[Number(ticket.slice(1))] as string,
  };
}

/** Expands one variable, without the operator's first character. */
export function expandComposite(operator: Operator, { name, explode }: Variable, value: Composite): string {
  const { issue, redeem } = ticketOffice();
  const tickets =
    'items' in value
      ? value.items.map(issue)
      : Object.fromEntries(value.pairs.map(([key, item]) => [issue(key), issue(item)]));
  return uriTemplate(`{${operator}${name}${explode ? '*' : ''}}`)
    .fill(() => tickets)
    .slice(STYLES[operator].first.length)
    .replace(/(=?)(~\d+)/g, (_, equals: string, ticket: string) => {
      const text = redeem(ticket);
      return text === '' && explode && operator === ';' ? '' : equals + text;
    });
}

/** Takes apart the members of an exploded variable: pairs if `paired` and each has a "=", else items. */
export function splitComposite(members: readonly string[], paired: boolean): Composite {
  const { issue, redeem } = ticketOffice();
  const isMap = paired && members.every((member) => member.includes('='));
  const tickets = members.map((member) => {
    const cut = member.indexOf('=');
    return isMap ? `${issue(member.slice(0, cut))}=${issue(member.slice(cut + 1))}` : issue(member);
  });
  const found = uriTemplate('{/v*}').fromUri(`/${tickets.join('/')}`, { strict: true })?.v;
  if (Array.isArray(found)) return { items: found.map(redeem) };
  return { pairs: Object.entries(found as Record<string, string>).map(([key, item]) => [redeem(key), redeem(item)]) };
}
