import { createRegistry, halLinks } from 'relway';
import { printRoutes } from '../print-routes.js';
import { Comment, Node, Term } from './entities.js';
import { book, fieldUi, forum, group, translation } from './modules.js';

const entityTypes = [Node, Term, Comment];
const registry = createRegistry({ entityTypes, modules: [book, fieldUi, forum, group, translation] });
printRoutes(registry);

console.log('\nWith field_ui:', registry.definition(Node).fieldUiBaseRoute);
console.log('Without:', createRegistry({ entityTypes }).definition(Node).fieldUiBaseRoute);
console.log('A forum:', registry.url(new Term(4, 'forums')));
console.log('A tag:', registry.url(new Term(5, 'tags')));
console.log('A permalink:', registry.url(new Comment(), 'permalink'));
console.log('In a group:', halLinks(registry.links(new Node(), { variant: 'group', params: { group: 2 } })));
