export { Component, type ComponentPlugin } from './component.js';
export { discoverComponents } from './folders/discover.js';
export type { Form, FormContext, FormElement, FormHandler, FormPlace, FormValidator } from './form/form.js';
export type { ListHandler, ViewHandler } from './handlers.js';
export { type Content, html, type Markup } from './markup.js';
export type { Ui } from './ui.js';
