import { show } from '../../core/base/error.js';
import { Exit } from '../output.js';

/** Every value that a template takes. Each is checked here, so none can leave its quotes or its folder. */
export interface EntityNames {
  readonly className: string;
  readonly file: string;
  readonly id: string;
  readonly label: string;
  readonly path: string;
  readonly idType: string;
}

/** What the template imports, what compiled classes rely on, and the name of the index file. */
export const TAKEN =
  /^(?:EntityType|Field|Handler|Link|Object|Symbol|Reflect|Array|String|Number|Promise|Error|TypeError|Index)$/;

/** Placeholders with these names already mean something else. */
export const RESERVED_IDS = ['id', 'bundle', 'entity_type', 'entity_subtype'];

export const capitalize = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

export function plural(word: string): string {
  if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
  return /(?:s|x|z|ch|sh)$/.test(word) ? `${word}es` : `${word}s`;
}

/** The words of a name in any style, in lower case. All but letters and digits separates them. */
export const wordsOf = (name: string): string[] =>
  name
    .split(/[^\p{L}\p{M}\p{N}]+|(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/u)
    .filter(Boolean)
    .map((word) => word.toLowerCase());

export function entityNames(name: string, path: string | undefined, idType: string): EntityNames {
  if (name.length > 50 || !/^[a-z][a-z\d]*(?:[_-][a-z\d]+)*$/i.test(name)) {
    throw new Exit(
      2,
      `${show(name)} cannot name an entity type. Use up to 50 ASCII letters and digits, as in Book or BlogPost.`,
    );
  }
  if (path !== undefined && !/^(?:\/[\w-][\w.-]*)+$/.test(path)) {
    throw new Exit(
      2,
      `--path cannot be ${show(path)}. Use letters, digits, "-" and "_" after each slash, as in /library/books.`,
    );
  }
  const words = wordsOf(name);
  const id = words.join('_');
  const parts = TAKEN.test(words.map(capitalize).join('')) ? [...words, 'entity'] : words;
  return {
    className: parts.map(capitalize).join(''),
    file: parts.join('-'),
    id: RESERVED_IDS.includes(id) ? `${id}_entity` : id,
    label: capitalize(words.join(' ')),
    path: path ?? `/${plural(words.join('-'))}`,
    idType,
  };
}
