// What "ignoring case" means in every handler: Unicode's simple case folding, as a RegExp with the flags "iu" applies it.
// A database's own rule depends on its locale, and SQLite's knows only ASCII, so SQL is given each letter's cases.

const escapeRegExp = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

export function includesIgnoringCase(text: string, sought: string, atStart: boolean): boolean {
  return new RegExp((atStart ? '^' : '') + escapeRegExp(sought), 'iu').test(text);
}

/** No character past Unicode's first two planes has a case. */
const CASED_PLANES_END = 0x20000;
const CASED = /\p{Cased}/u;
let casedCharacters: string | undefined;

function casesOf(character: string): string[] {
  if (!CASED.test(character)) return [character];
  casedCharacters ??= Array.from({ length: CASED_PLANES_END }, (_, code) => String.fromCodePoint(code))
    .filter((it) => CASED.test(it))
    .join('');
  return casedCharacters.match(new RegExp(character, 'giu')) ?? [character];
}

/** A pattern for GLOB or a regular expression, in which "é" becomes "[Éé]". `literal` escapes a character with no other case. */
function caselessPattern(sought: string, literal: (character: string) => string): string {
  return Array.from(sought, (character) => {
    const cases = casesOf(character);
    return cases.length > 1 ? `[${cases.join('')}]` : literal(character);
  }).join('');
}

/** `includesIgnoringCase` as a pattern for PostgreSQL's `~`. */
export const caselessRegExp = (sought: string, atStart: boolean): string =>
  (atStart ? '^' : '') + caselessPattern(sought, escapeRegExp);

/** `includesIgnoringCase` as a pattern for SQLite's GLOB. */
export const caselessGlob = (sought: string, atStart: boolean): string =>
  `${atStart ? '' : '*'}${caselessPattern(sought, (it) => it.replace(/[*?[]/, '[$&]'))}*`;
