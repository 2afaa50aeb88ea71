import { expect, test } from 'vitest'
import { appWith } from './support.js'

const Product = `TableModel({ columns: {
  id: column.id(),
  name: column.string({ minLength: 2, maxLength: 4 }),
  notes: column.text({ required: false, default: '' }),
  price: column.decimal({ min: '0.01', max: 100, default: '1.00' }),
  stock: column.int({ nullable: true, unsigned: true }),
  listed: column.boolean({ default: true }),
  contact: column.string({ email: true, nullable: true }),
  site: column.string({ url: true, nullable: true }),
  sku: column.string({ pattern: /^[\\w-]+$/g, startsWith: 'p-', endsWith: '-x', nullable: true }),
  size: column.int({ oneOf: [1, 2], nullable: true }),
  from: column.datetime({ nullable: true }),
  extra: column.json({ nullable: true }),
  cost: column.decimal({ hidden: true, default: '0' }),
  ownerId: column.int({ fillable: false, default: 1 }),
  createdAt: column.createdAt(),
} })`
const model = (await appWith({ Product })).registry.models.Product
const check = (input, ...properties) => model.rules(...properties)['~standard'].validate(input)

test('form input is read as the types of the columns', () => {
  const form = {
    name: ' 😀😀😀 ',
    notes: '  a\r\nb',
    price: '9.5',
    stock: '',
    listed: ['0', 'on'],
    from: '2024-05-01T09:30',
    extra: '{"a":1}',
  }
  const value = {
    name: '😀😀😀',
    notes: '  a\nb',
    price: '9.50',
    stock: null,
    listed: true,
    from: new Date('2024-05-01T09:30Z'),
    extra: { a: 1 },
  }
  expect(check(form)).toEqual({ value })
  expect(model.build().fill(form)).toMatchObject(value)
})

test('blank is the default, missing is left out, and a checkbox that is asked for by name is unticked', () => {
  expect(check({ name: 'ab', price: '', notes: '' })).toEqual({ value: { name: 'ab', price: '1.00', notes: '' } })
  expect(check({}, 'listed')).toEqual({ value: { listed: false } })
})

test('the key, hidden, automatic and unfillable columns and unknown names are never taken', () => {
  const input = JSON.parse(
    '{"name":"ab","id":7,"cost":"5","ownerId":9,"createdAt":"2020-01-01","save":1,"__proto__":{"x":1}}',
  )
  expect(check(input)).toEqual({ value: { name: 'ab' } })
  expect(model.build().fill(input)).toEqual(model.build({ name: 'ab' }))
  expect(model.build().fill({ name: 'ab', stock: '1' }, 'stock')).toEqual(model.build({ stock: 1 }))
  expect(() => model.rules('id')).toThrow('cannot be filled')
})

test.each([
  ['name', '  ', 'Name is required.'],
  ['name', 'a', 'Name must have at least 2 characters.'],
  ['name', 'abcde', 'Name must have at most 4 characters.'],
  ['name', { a: 1 }, 'Name must be text.'],
  ['price', '0', 'Price must be at least 0.01.'],
  ['price', '100.01', 'Price must be at most 100.'],
  ['price', '1,5', 'Price must be a number.'],
  ['stock', '-1', 'Stock must be at least 0.'],
  ['stock', '0x10', 'Stock must be a whole number.'],
  ['listed', 'maybe', 'Listed must be true or false.'],
  ['contact', 'ann@', 'Contact must be an email address.'],
  ['site', 'javascript:alert(1)', 'Site must be an http or https address.'],
  ['sku', 'p- -x', 'Sku is not in the right format.'],
  ['sku', 'q-1-x', 'Sku must start with "p-".'],
  ['sku', 'p-1', 'Sku must end with "-x".'],
  ['size', '3', 'Size must be one of: 1, 2.'],
  ['from', '2024-02-30T10:00', 'From must be a date and time.'],
  ['extra', '{', 'Extra must be a JSON value.'],
])('%s = %j gets one message from the schema and from the entity', (name, sent, message) => {
  const input = { name: 'ab', [name]: sent }
  expect(check(input)).toEqual({ issues: [{ path: [name], message }] })
  expect(model.build().fill(input).validate()).toEqual({ [name]: message })
})
