export { type SqlStorageOptions, sqlStorage } from './sql-storage.js';
