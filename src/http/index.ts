export type { Controller, ControllerContext } from './controller.js';
export { createHandler, type HttpHandler } from './handler.js';
export type { HandlerOptions } from './options.js';
export type { HandlerRequest } from './protocol/message.js';
export type { BeforeSave, SaveContext } from './write/judge.js';
