import { defineModule } from 'relway';
import type { ControllerContext } from 'relway/http';
import type { Node } from './entities.js';

function countWords({ entity, ui }: ControllerContext<Node>): object {
  const words = entity?.body?.match(/\S+/g)?.length ?? 0;
  return ui ? ui.render('details', { items: [{ label: 'Words', content: words }] }) : { words };
}

/** Adds a link and its controller to a type that it does not own. The tab follows by itself. */
export const stats = defineModule({
  id: 'stats',
  alter: {
    entityTypes({ node }) {
      if (!node) return;
      node.links.stats = { template: '/node/{node}/stats', operation: 'update' };
      node.handlers['controller.stats'] = countWords;
    },
  },
});
