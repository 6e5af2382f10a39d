// Ways to use the public types that a new member or overload would break, though no call changes.
import { test } from 'vitest';
import { createProject, tsconfig } from '../support/project.js';
import { expectMarkedErrors } from './marked-errors.js';

test('a program may stand in for a registry, name its type by createRegistry, and give its own links a method', async () => {
  await expectMarkedErrors(
    createProject({ 'tsconfig.json': tsconfig() }),
    `import { createRegistry, type HalLink, halLinks, type Registry, type UrlOptions, type WebLink } from 'relway';
declare const [injected, keys]: [Registry, string[] | undefined];
const registry = createRegistry({ entityTypes: [] });
export const same: [typeof registry, ReturnType<typeof createRegistry>] = [injected, injected];
export const url: Registry['url'] = (subject: unknown, rel?: string, options?: UrlOptions) => '/';
export interface Action extends WebLink { method: string }
export interface HalAction extends HalLink { method?: 'get' | 'post' }
const action = { rel: 'edit', href: '/', method: 'PUT' };
halLinks([action]);
createRegistry({ signingKeys: keys }).verifyUrl('/');
createRegistry({ signingKeys: keys, signingKey: '' }); // error
registry.verifyUrl('/'); // error
`,
  );
});
