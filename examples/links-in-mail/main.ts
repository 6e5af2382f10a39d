// Prints its mail. For a reset link: curl -d email=one@example.com localhost:3000/forgot
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createApp } from './app.js';

const server = createServer().listen(Number(process.env.PORT ?? 3000), '127.0.0.1');
await once(server, 'listening');
const baseUrl = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;

const { app, sendNewsletter } = createApp({
  baseUrl,
  // With a random key, the links end when the process does.
  signingKey: process.env.SIGNING_KEY ?? randomBytes(32),
  sendMail: (to, text) => console.log(`Mail to ${to}: ${text}`),
});
server.on('request', app);
console.log(`Listening on ${baseUrl}/users/1`);
await sendNewsletter();
