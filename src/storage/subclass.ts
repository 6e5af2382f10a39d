import { isDeclaration, lineage, ownEntries } from '../core/plugin/metadata.js';

/** The properties that `Subclass` marks with `@Field`, beyond what it inherits from `Base`. */
export function fieldsAddedBy(Subclass: object, Base: object | undefined): string[] {
  const inherited = Base ? lineage(Base) : [];
  return lineage(Subclass)
    .filter((Class) => !inherited.includes(Class))
    .flatMap(ownEntries)
    .flatMap((entry) => (!isDeclaration(entry) && entry.path[0] === 'fields' && entry.path[1]) || []);
}
