import { type Awaitable, after } from '../../core/base/awaitable.js';
import type { ServedRel } from '../../core/entity/rels.js';
import type { Outgoing } from '../../request/message.js';
import type { RouteContext } from './context.js';
import { represent } from './represent.js';
import type { Resource } from './resource.js';
import { readCollection } from './resources/collection.js';
import { readEntity } from './resources/entity.js';
import { readAddPage, readCreateForm, readDeleteForm, readEditForm, readRevertForm } from './resources/forms.js';
import { readRevision, readVersionHistory } from './resources/revisions.js';
import { serveCreate, serveDelete, serveRevert, serveUpdate } from './writes.js';

interface BuiltInResource {
  read?(context: RouteContext): Awaitable<Resource>;
  write?(context: RouteContext): Promise<Outgoing>;
}

const RESOURCES: Record<ServedRel, BuiltInResource> = {
  canonical: {
    read: readEntity,
    write: (context) => (context.method === 'DELETE' ? serveDelete : serveUpdate)(context),
  },
  'edit-form': { read: readEditForm, write: serveUpdate },
  'delete-form': { read: readDeleteForm, write: serveDelete },
  'version-history': { read: readVersionHistory },
  revision: { read: readRevision },
  'revision-revert-form': { read: readRevertForm, write: serveRevert },
  collection: { read: readCollection, write: serveCreate },
  create: { write: serveCreate },
  'create-form': { read: readCreateForm, write: serveCreate },
  'add-page': { read: readAddPage },
};

/** Answers a request for a built-in resource. The pipeline has checked that the resource takes the method. */
export function serveApi(context: RouteContext, rel: ServedRel): Awaitable<Outgoing> {
  const { read, write } = RESOURCES[rel] as Required<BuiltInResource>;
  return context.method === 'GET' ? after(read(context), (resource) => represent(context, resource)) : write(context);
}
