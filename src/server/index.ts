export type { HandlerRequest } from '../request/message.js';
export type { Controller, ControllerContext } from './api/controller.js';
export type { CacheOptions, HandlerOptions } from './api/options.js';
export { createHandler, type HttpHandler } from './handler.js';
export type { BeforeSave, SaveContext } from './operations/write/validate.js';
