// `relway/client`: follows the links in responses. It needs no registry, framework or Node.
export { type Client, type ClientOptions, createClient, type RequestOptions, ResponseError } from './client.js';
export { can, href, type RelOf } from './links.js';
