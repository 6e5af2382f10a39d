import { defineModule } from 'relway';

export const fieldUi = defineModule({ id: 'field_ui' });

export const forum = defineModule({ id: 'forum' });

/** Adds a tab to a type that it does not own. */
export const book = defineModule({
  id: 'book',
  relations: { outline: 'https://example.com/rels/book/outline' },
  alter: {
    entityTypes({ node }) {
      if (node) node.links.outline = '/node/{node}/outline';
    },
  },
});

/** Adds links to every type that opts in. */
export const translation = defineModule({
  id: 'translation',
  relations: { 'translation:': 'https://example.com/rels/translation/{rel}' },
  alter: {
    entityTypes(drafts) {
      for (const { translatable, links } of Object.values(drafts)) {
        const canonical = links.canonical?.template;
        if (!translatable || !canonical) continue;
        links['translation:overview'] = `${canonical}/translations`;
        links['translation:add'] = `${canonical}/translations/add/{source}/{target}`;
      }
    },
  },
});

/** Gives nodes a second set of paths, inside a group. */
export const group = defineModule({
  id: 'group',
  alter: {
    entityTypes({ node }) {
      if (!node) return;
      node.links.canonical = { template: '/group/{group}/node/{node}', variant: 'group' };
      node.links['edit-form'] = { template: '/group/{group}/node/{node}/edit', variant: 'group' };
    },
  },
});
