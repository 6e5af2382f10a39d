import { originForm } from './request-url.js';

/** A request of node:http, with what Express adds to it. */
export interface ExpressRequest {
  readonly url?: string;
  readonly baseUrl?: string;
  readonly originalUrl?: string;
  readonly params?: object;
  readonly route?: object;
}

/** The request's path and query, and the start of that path under which the app has mounted the middleware. */
export function expressUrl(request: ExpressRequest): { url: string; mount: string } {
  const { url = '/', baseUrl, originalUrl = url, params = {}, route } = request;
  if (!baseUrl) return { url: originForm(url), mount: '' };
  // Under use('/api/*rest'), as in NestJS's forRoutes, Express counts what the wildcard took as part of the mount path.
  const taken = route ? undefined : Object.values(params).find(Array.isArray);
  if (!taken) return { url: baseUrl + originForm(url), mount: baseUrl };
  const segments = baseUrl.split('/');
  const mount = segments.slice(0, segments.length - taken.filter(Boolean).length).join('/');
  return { url: originForm(originalUrl), mount };
}
