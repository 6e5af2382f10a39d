// Names for code, URLs and people, from table and column names that may hold anything.

import { nearest } from '../../core/base/suggest.js';
import { BUILT_IN_RELS, meaningOf } from '../../core/entity/rels.js';
import { IANA_RELATIONS } from '../../core/link/iana.js';
import { LIST_PARAMETERS } from '../../server/api/query.js';
import { capitalize, plural, RESERVED_IDS, TAKEN, wordsOf } from '../scaffold/names.js';

export interface TypeNames {
  readonly className: string;
  readonly file: string;
  readonly id: string;
  readonly path: string;
  readonly label: string;
  readonly pluralLabel: string;
}

/** The first segment of the create forms that cannot stand below their collection. No collection gets it. */
export const ADD_PATH = '/add';

const MAX_NAME_LENGTH = 60;

/** What generated classes import or use, and the file names that Windows refuses. */
const RESERVED_CLASSES = /^(?:LinkTo|StorageHandler|Date|Uint8Array|Boolean|Constructor|Con|Prn|Aux|Nul|Com\d|Lpt\d)$/;

/** What every object has or JavaScript calls, and the parameters of a list, which would collide with filters. */
const RESERVED_PROPERTIES = new Set([
  ...Object.getOwnPropertyNames(Object.prototype),
  ...['prototype', 'then', 'q', 'count', 'page', 'offset'],
  ...LIST_PARAMETERS,
]);

const asciiWords = (name: string) =>
  wordsOf(
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replaceAll('ß', 'ss')
      .replace(/[^\w]/g, ' ')
      .slice(0, MAX_NAME_LENGTH),
  );

/** A name must start with a letter. */
const orStartingWith = (word: string, words: readonly string[]) =>
  /^\p{L}/u.test(words[0] ?? '') ? [...words] : [word, ...words];

const UNCOUNTABLE =
  /(?:data|\b(?:staff|personnel|media|equipment|information|feedback|software|news|series|species))$/i;
const IRREGULAR = [
  ['person', 'people'],
  ['child', 'children'],
  ['woman', 'women'],
  ['man', 'men'],
] as const;

/** Replaces an irregular last word by its singular (0) or its plural (1). Each pair shares its first letter. */
function irregular(text: string, number: 0 | 1): string | undefined {
  const last = /[^ ]*$/.exec(text)?.[0] ?? '';
  const pair = IRREGULAR.find((forms) => forms.some((form) => form === last.toLowerCase()));
  return pair && text.slice(0, 1 - last.length) + pair[number].slice(1);
}

function singular(text: string): string {
  const known = irregular(text, 0);
  if (known) return known;
  if (/(?:[ae]l|ol|lea)ves$/.test(text) && !/valves$/.test(text)) return text.replace(/ves$/, 'f');
  if (/(?:ss|us|is|news|series|species|alias|\b.{1,2}s)$/.test(text)) return text;
  if (/(?:ss|x|ch|sh|tatus|alias)es$/.test(text) && !/caches$/.test(text)) return text.slice(0, -2);
  return /(?:movie|cookie|\b.ie)s$/.test(text) ? text.slice(0, -1) : text.replace(/ies$/, 'y').replace(/s$/, '');
}

const asPlural = (text: string) =>
  irregular(text, 1) ??
  (/[a-z]$/.test(text) && !/[^sui]s$/.test(text) && !UNCOUNTABLE.test(text) ? plural(text) : text);

/** "OrderID" is labelled "Order ID". A name with no letter or digit stays as it is. */
export const labelOf = (name: string): string =>
  capitalize(
    wordsOf(name)
      .join(' ')
      .replace(/\bid\b/g, 'ID'),
  ) || name;

/** Hands out names, with a number after one that is taken. Case makes no difference. */
export class UniqueNames {
  private readonly taken = new Set<string>();

  claim(name: string, separator = ''): string {
    let free = name;
    for (let count = 2; this.taken.has(free.toLowerCase()); count++) free = name + separator + count;
    this.taken.add(free.toLowerCase());
    return free;
  }
}

/** Gives a function that names one table after another, so that no two share a class, a file, an id or a path. */
export function typeNamer(): (table: string) => TypeNames {
  const [classes, ids, paths] = [new UniqueNames(), new UniqueNames(), new UniqueNames()];
  paths.claim(ADD_PATH);
  return (table) => {
    const text = orStartingWith('table', asciiWords(table)).join(' ');
    const words = singular(text).split(' ');
    const plain = words.map(capitalize).join('');
    if (TAKEN.test(plain) || RESERVED_CLASSES.test(plain) || RESERVED_IDS.includes(words.join('_')))
      words.push('entity');
    const id = ids.claim(words.join('_'), '_');
    const label = labelOf(table).trim() || 'Table';
    return {
      className: classes.claim(words.map(capitalize).join('')),
      file: id.replaceAll('_', '-'),
      id,
      path: paths.claim(`/${asPlural(text).replaceAll(' ', '-')}`, '-'),
      label: capitalize(singular(label.toLowerCase())).replace(/\bid\b/g, 'ID'),
      pluralLabel: asPlural(label),
    };
  };
}

/** A part of a composite id is a placeholder too, and those are ASCII. */
export function propertyName(column: string, isPlaceholder: boolean): string {
  const [first, ...rest] = orStartingWith('column', isPlaceholder ? asciiWords(column) : wordsOf(column));
  const name = first + rest.map(capitalize).join('');
  return RESERVED_PROPERTIES.has(name) ? `${name}Value` : name;
}

/** A rel that looks like one with a meaning of its own gets the prefix that keeps it apart. */
export function relName(name: string, taken: UniqueNames): string {
  const plain = orStartingWith('to', asciiWords(name)).join('-');
  // A prefix would not help these: relway's own rels go out with the same one, and any "-form" is a form.
  const isReserved =
    plain === 'curies' || plain.endsWith('-form') || (BUILT_IN_RELS.includes(plain) && !IANA_RELATIONS.has(plain));
  const rel = taken.claim(isReserved ? `${plain}-link` : plain, '-');
  const isClose = nearest(rel, BUILT_IN_RELS, rel.length < 9 ? 1 : 2) ?? nearest(rel, IANA_RELATIONS, 1);
  return (isClose && rel !== 'author') || meaningOf(rel).scope !== 'entity' ? `app:${rel}` : rel;
}
