import { isPlainObject } from '../../../support/objects.ts'

type Position = number[]

interface Shapes {
  Point: { type: 'Point'; coordinates: Position }
  MultiPoint: { type: 'MultiPoint'; coordinates: Position[] }
  LineString: { type: 'LineString'; coordinates: Position[] }
  MultiLineString: { type: 'MultiLineString'; coordinates: Position[][] }
  Polygon: { type: 'Polygon'; coordinates: Position[][] }
  MultiPolygon: { type: 'MultiPolygon'; coordinates: Position[][][] }
  GeometryCollection: { type: 'GeometryCollection'; geometries: Geometry[] }
}

/** A GeoJSON geometry: of any shape, or as in `Geometry<'Point'>` of one. */
export type Geometry<Shape extends keyof Shapes = keyof Shapes> = Shapes[Shape]

const DEPTHS = new Map<unknown, number>(
  Object.entries({ Point: 0, MultiPoint: 1, LineString: 1, MultiLineString: 2, Polygon: 2, MultiPolygon: 3 }),
)

export function isGeometry(value: unknown, dimensions: number): value is Geometry {
  if (!isPlainObject(value)) return false
  const { type, coordinates, geometries } = value
  if (type === 'GeometryCollection') {
    return Array.isArray(geometries) && geometries.every((inner) => isGeometry(inner, dimensions))
  }
  const holds = (list: unknown, depth: number): boolean =>
    Array.isArray(list) &&
    (depth > 0
      ? list.every((inner) => holds(inner, depth - 1))
      : list.length === dimensions && list.every(Number.isFinite))
  const depth = DEPTHS.get(type)
  return depth !== undefined && holds(coordinates, depth)
}
