// Links and routes alone: the app keeps its own data and controllers.
import express, { type Request, type Response } from 'express';
import { createRegistry, EntityType, halLinks, Link, linkHeader } from 'relway';

@EntityType({ id: 'node', label: 'Content', idType: 'integer', keys: { id: 'nid', label: 'title' } })
@Link('canonical', '/node/{node}')
@Link('edit-form', '/node/{node}/edit')
@Link('version-history', '/node/{node}/revisions')
@Link('collection', '/node')
class Node {
  constructor(
    readonly nid: number,
    readonly title: string,
  ) {}
}

export const registry = createRegistry({ entityTypes: [Node] });
const nodes = [new Node(1, 'Hello'), new Node(2, 'Links, declared once')];

function withNode(respond: (node: Node, response: Response) => void) {
  return (request: Request, response: Response) => {
    const node = nodes.find(({ nid }) => String(nid) === request.params.node);
    if (node) respond(node, response);
    else response.sendStatus(404);
  };
}

const controllers: Record<string, (request: Request, response: Response) => void> = {
  'entity.node.canonical': withNode((node, response) => {
    const links = registry.links(node);
    response.set('Link', linkHeader(links)).format({
      'application/json': () => response.json(node),
      'application/hal+json': () => response.json({ _links: halLinks(links), ...node }),
    });
  }),
  'entity.node.edit_form': withNode((node, response) => response.type('text').send(`Edit ${node.title}\n`)),
  'entity.node.version_history': withNode((node, response) => response.json([node])),
  'entity.node.collection': (_, response) => response.json(nodes.map((node) => registry.url(node))),
};

export const app = express();
for (const route of registry.routes()) {
  const controller = controllers[route.name];
  if (controller) app.get(route.pattern, controller);
}
