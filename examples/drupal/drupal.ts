// The two JSON files hold facts read from Drupal core 11.4-dev (commit 401b0999cd): its entity types with their
// link templates, and the links that one module adds to another's type.
import { readFileSync } from 'node:fs';
import { defineEntityType, defineModule, type EntityTypeOptions } from 'relway';

interface Addition {
  readonly module: string;
  readonly rel: string;
  readonly templateRule: string;
  /** Absent where the link goes to every type of some kind. */
  readonly entityType?: string;
}

const read = (name: string) => JSON.parse(readFileSync(new URL(name, import.meta.url), 'utf8'));

export const declarations: (EntityTypeOptions & { links: Record<string, string> })[] = read('entity-types.json');

export const additions = (read('link-additions.json') as Addition[]).filter(({ entityType }) => entityType);

export const entityTypes = declarations.map(defineEntityType);

export const modules = [...new Set(additions.map(({ module }) => module))].map((id) =>
  defineModule({
    id,
    alter: {
      entityTypes(drafts) {
        for (const { module, entityType = '', rel, templateRule } of additions) {
          const draft = drafts[entityType];
          if (module === id && draft) draft.links[rel] = templateRule;
        }
      },
    },
  }),
);
