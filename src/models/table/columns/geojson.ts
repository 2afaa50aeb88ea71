import { isPlainObject } from '../../../support/objects.ts'

type Position = number[]

/** A GeoJSON geometry. */
export type Geometry =
  | { type: 'Point'; coordinates: Position }
  | { type: 'MultiPoint' | 'LineString'; coordinates: Position[] }
  | { type: 'MultiLineString' | 'Polygon'; coordinates: Position[][] }
  | { type: 'MultiPolygon'; coordinates: Position[][][] }
  | { type: 'GeometryCollection'; geometries: Geometry[] }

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
