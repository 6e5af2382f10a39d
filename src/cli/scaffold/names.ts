import { show } from '../../base/error.js';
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
const TAKEN =
  /^(?:EntityType|Field|Handler|Link|Object|Symbol|Reflect|Array|String|Number|Promise|Error|TypeError|Index)$/;

/** Placeholders with these names already mean something else. */
const RESERVED_IDS = ['id', 'bundle', 'entity_type', 'entity_subtype'];

const capitalize = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

function plural(word: string): string {
  if (/[^aeiou]y$/.test(word)) return `${word.slice(0, -1)}ies`;
  return /(?:s|x|z|ch|sh)$/.test(word) ? `${word}es` : `${word}s`;
}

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
  const words = name.split(/[_-]|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/).map((word) => word.toLowerCase());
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
