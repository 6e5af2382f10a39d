import { getRequestListener } from '@hono/node-server';
import { Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import express from 'express';
import Fastify from 'fastify';
import { Hono } from 'hono';
import { relwayFastify } from 'relway/fastify';

async function nest(configure) {
  class App {
    configure = configure;
  }
  Module({})(App);
  const app = await NestFactory.create(App, { logger: false, bodyParser: false });
  return app;
}

/** Each takes a handler, and gives a request listener of an app that has the route /own too. */
export const HOSTS = {
  'node:http': (handler) => (req, res) =>
    handler.node(req, res, () => res.writeHead(req.url === '/own' ? 200 : 404).end()),
  express: (handler) =>
    express()
      .use(handler.node)
      .get('/own', (_, res) => res.end()),
  async nestjs(handler) {
    const app = await nest((consumer) => consumer.apply(handler.node).forRoutes('{*path}'));
    const server = app.getHttpAdapter().getInstance();
    server.get('/own', (_, res) => res.end());
    await app.init();
    return server;
  },
  hono(handler) {
    const app = new Hono().get('/own', (c) => c.body(null)).all('*', (c) => handler.fetch(c.req.raw, c));
    return getRequestListener(app.fetch);
  },
  async fastify(handler, prefix) {
    const app = Fastify().register(relwayFastify, { handler, prefix });
    await app.get('/own', (_, reply) => reply.send()).ready();
    return app.routing;
  },
};

/** The same, under /api and behind a body parser. */
export const MOUNTED_HOSTS = {
  express: (handler) => express().use(express.json(), express.urlencoded()).use('/api', handler.node),
  async nestjs(handler) {
    const app = (await nest(() => {})).useBodyParser('json').use('/api', handler.node);
    return (await app.init()).getHttpAdapter().getInstance();
  },
  'an Express router': (handler) => express().use('/api', express.Router().all('/{*rest}', handler.node)),
  'an Express wildcard': (handler) => express().use('/api{/*rest}', handler.node),
  fastify: (handler) => HOSTS.fastify(handler, '/api'),
};
