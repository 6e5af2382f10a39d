// The actions of the built-in resources. A caller offers one only if the user may take it.

import type { Method } from '../../core/entity/rels.js';
import { createInputs, type Input } from '../operations/write/inputs.js';
import { currentHref, type RouteContext } from './context.js';
import type { Action } from './resource.js';

export async function createAction(context: RouteContext): Promise<Action> {
  const inputs = await createInputs(context);
  return { name: 'create', title: 'Create', method: 'POST', href: currentHref(context), inputs, creates: true };
}

export function editAction(method: Method, href: string, inputs: readonly Input[]): Action {
  return { name: 'edit', title: 'Edit', method, href, inputs };
}

export function deleteAction(method: Method, href: string): Action {
  return { name: 'delete', title: 'Delete', method, href, inputs: [] };
}

export function revertAction(href: string): Action {
  return { name: 'revert', title: 'Revert', method: 'POST', href, inputs: [] };
}
