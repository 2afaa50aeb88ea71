// The decorators are applied by hand, as a TypeScript build would apply them.
import 'reflect-metadata'
import { Controller, Get, Module } from '@nestjs/common'
import { NestFactory } from '@nestjs/core'
import { FastifyAdapter } from '@nestjs/platform-fastify'
import { PORT } from './common.js'

class AppController {
  hello() {
    return { message: 'Hello, world' }
  }
}
Get('json')(AppController.prototype, 'hello', Object.getOwnPropertyDescriptor(AppController.prototype, 'hello'))
Controller()(AppController)

class AppModule {}
Module({ controllers: [AppController] })(AppModule)

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: false })
await app.listen(PORT, '127.0.0.1')
