// The entry for a component folder in a module's `plugins`. It wraps the class and does not subclass it, so a DI
// container still knows the class.
import { declareWithoutClass } from '../../../core/plugin/decorate.js';
import type { Declaration, PluginClass, PluginSource } from '../../../core/plugin/metadata.js';

interface FolderDeclaration extends Declaration {
  readonly folderClass?: PluginClass;
}

export function folderPlugin(folderClass: PluginClass, declaration: Declaration): PluginSource {
  const marked: FolderDeclaration = { ...declaration, folderClass };
  return declareWithoutClass(marked);
}

/** The class of a declaration that was found in a folder. */
export const folderClassOf = ({ folderClass }: FolderDeclaration): PluginClass | undefined => folderClass;

export const isFolder = ({ declaration }: { declaration: Declaration }): boolean =>
  folderClassOf(declaration) !== undefined;
