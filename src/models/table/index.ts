export { type Column, column } from './columns/column.ts'
export type { Geometry } from './columns/geojson.ts'
export { belongsTo, hasMany, hasOne, manyToMany } from './mapping/relation.ts'
export { TableModel } from './table-model.ts'
