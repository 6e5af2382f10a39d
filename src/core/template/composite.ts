// The only module that touches uri-templates. That library takes apart lists and maps, but it
// throws on broken UTF-8 and writes keys to ordinary objects. So it never sees a user's text: each
// piece is swapped for a numbered token, such as "~0", on the way in, and back on the way out.
import uriTemplate from 'uri-templates';

/** A list's items or a map's pairs, still percent-encoded. */
export type Composite = { readonly items: string[] } | { readonly pairs: [string, string][] };

function tokenTable() {
  const texts: string[] = [];
  return {
    toToken: (text: string) => `~${texts.push(text) - 1}`,
    fromToken: (token: string) => texts[Number(token.slice(1))] as string,
  };
}

/** Takes apart the members of an exploded variable: pairs if `paired` and each has a "=", else items. */
export function splitComposite(members: readonly string[], paired: boolean): Composite {
  const { toToken, fromToken } = tokenTable();
  const isMap = paired && members.every((member) => member.includes('='));
  const tokens = members.map((member) => {
    const cut = member.indexOf('=');
    return isMap ? `${toToken(member.slice(0, cut))}=${toToken(member.slice(cut + 1))}` : toToken(member);
  });
  const found = uriTemplate('{/v*}').fromUri(`/${tokens.join('/')}`, { strict: true })?.v;
  if (Array.isArray(found)) return { items: found.map(fromToken) };
  return {
    pairs: Object.entries(found as Record<string, string>).map(([key, item]) => [fromToken(key), fromToken(item)]),
  };
}
