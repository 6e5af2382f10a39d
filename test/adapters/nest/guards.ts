// Guards as apps write them, and controllers that are built from a table.
import { createMongoAbility } from '@casl/ability';
import { Controller, Delete, Get, Inject, Injectable, Patch, Post, SetMetadata } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { AuthGuard, PassportStrategy } from '@nestjs/passport';
import jwt from 'jsonwebtoken';
import { ExtractJwt, Strategy } from 'passport-jwt';
import { EntityType } from 'relway';
import { LinkOf, RelwayModule } from 'relway/nest';
import { hrefs, start } from './app.js';

const SECRET = 'a secret of the tests';

@EntityType({ id: 'doc', idType: 'integer' })
export class Doc {
  constructor(public id) {}
}

export const docs = () => [1, 2, 3].map((id) => new Doc(id));
export const requestOf = (context) => context.switchToHttp().getRequest();
export const as = (user, headers = {}) => ({
  headers: { ...headers, ...(user && { authorization: `Bearer ${jwt.sign(user, SECRET)}` }) },
});

export const Public = () => SetMetadata('public', true);
export const Roles = (...roles) => SetMetadata('roles', roles);
export const Policy = (action) => SetMetadata('policy', action);

@Injectable()
class JwtStrategy extends PassportStrategy(Strategy) {
  constructor() {
    super({ jwtFromRequest: ExtractJwt.fromAuthHeaderAsBearerToken(), secretOrKey: SECRET });
  }
  async validate(payload) {
    return payload;
  }
}

const metadata = (reflector, key, context) =>
  reflector.getAllAndOverride(key, [context.getHandler(), context.getClass()]);

@Injectable()
export class JwtGuard extends AuthGuard('jwt') {
  @Inject(Reflector) reflector;
  canActivate(context) {
    return metadata(this.reflector, 'public', context) || super.canActivate(context);
  }
}

@Injectable()
export class RolesGuard {
  constructor(@Inject(Reflector) private reflector) {}
  canActivate(context) {
    const roles = metadata(this.reflector, 'roles', context);
    return !roles || roles.some((role) => requestOf(context).user?.roles.includes(role));
  }
}

/** Leaves the account's CASL ability on the request. */
export class AbilityGuard {
  canActivate(context) {
    const request = requestOf(context);
    const { id = 0, roles = [] } = request.user ?? {};
    const own = { action: 'update', subject: 'Doc', conditions: { id } };
    request.ability = createMongoAbility(roles.includes('admin') ? [{ action: 'manage', subject: 'all' }] : [own]);
    return true;
  }
}

@Injectable()
export class PolicyGuard {
  constructor(@Inject(Reflector) private reflector) {}
  async canActivate(context) {
    const { ability, params } = requestOf(context);
    return ability?.can(metadata(this.reflector, 'policy', context) ?? 'update', new Doc(Number(params.id))) ?? false;
  }
}

/** Each account owns the document that has its id. */
export class OwnerGuard {
  canActivate(context) {
    const { user, params } = requestOf(context);
    return String(user?.id) === params.id;
  }
}

export const ROUTES = {
  canonical: ['GET', Get, ':id'],
  edit: ['PATCH', Patch, ':id'],
  delete: ['DELETE', Delete, ':id'],
  publish: ['POST', Post, ':id/publish'],
};

/** `/docs` lists three documents. Each other key is a rel, with the decorators of its route. */
export function docsController({ controller = [], list = [], ...rels }, options = {}) {
  class Docs {}
  const add = (name, answer, decorators) => {
    const descriptor = { value: { [name]: (...args) => answer(...args) }[name], writable: true, configurable: true };
    Object.defineProperty(Docs.prototype, name, Reflect.decorate(decorators, Docs.prototype, name, descriptor));
  };
  if (list) add('list', docs, [Get(), ...list]);
  for (const [rel, decorators] of Object.entries(rels)) {
    const [, Method, path] = ROUTES[rel];
    add(rel, docs, [Method(path), LinkOf(Doc, rel), ...decorators]);
  }
  return Reflect.decorate([Controller({ path: 'docs', ...options }), ...controller], Docs);
}

export async function startGuarded(Adapter, { follow, ignore = [], options, providers = [], ...rest }) {
  const relway = RelwayModule.forRoot({ guards: { follow, ignore }, ...options });
  const app = await start(Adapter, { relway, guards: [], providers: [JwtStrategy, ...providers], ...rest });
  /** The ids of the documents that have this rel in a response. */
  const offered = async (rel, init, request = '/docs') =>
    (await app.call(request, init)).body.filter((row) => row._links && rel in hrefs(row)).map(({ id }) => id);
  return { ...app, offered };
}
