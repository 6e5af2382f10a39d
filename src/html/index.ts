export { type Content, html, type Markup } from './markup.js';
