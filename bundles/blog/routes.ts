import type { App } from 'varve'

export default (app: App) => {
  app.get('/', 'Post:index').name('blog.index')
  app.get('/tags/{name}', 'Post:tagged').name('blog.tag')
  app.get('/posts/{slug}', 'Post:show').name('blog.post')
  app.get('/feed', 'Feed:index').name('blog.feed')
  app.post('/posts/{slug}/comments', 'Comment:create').name('blog.comments').add('auth', 'throttle:10,1m')

  app
    .group('/', () => {
      app.get('/mine', 'Editor:index').name('blog.mine')
      app.get('/write', 'Editor:add').name('blog.write')
      app.post('/write', 'Editor:create')
      app.get('/posts/{slug}/edit', 'Editor:edit').name('blog.edit')
      app.put('/posts/{slug}/edit', 'Editor:update')
      app.delete('/posts/{slug}', 'Editor:destroy')
    })
    .add('role:author')

  if (app.console) app.get('/publish', 'Schedule:publish').exclusive().schedule('* * * * *')
}
