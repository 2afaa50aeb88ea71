import assert from 'node:assert/strict'

export const ROUNDS = Number(process.env.ROUNDS ?? 21)

const quantile = (numbers, part) => numbers.toSorted((a, b) => a - b)[Math.round((numbers.length - 1) * part)]
export const median = (numbers) => quantile(numbers, 0.5)

/** Engines differ in the space between tags and in how they spell an apostrophe, and in nothing else. */
const normalize = (output) =>
  typeof output === 'string'
    ? output
        .replace(/&#0?39;|&#x27;/g, "'")
        .replace(/>\s+</g, '><')
        .trim()
    : JSON.parse(JSON.stringify(output))

export function assertSame(outputs) {
  const [[, expected], ...others] = Object.entries(outputs)
  assert.ok(JSON.stringify(expected).length > 4, 'The output is empty.')
  for (const [name, output] of others) assert.deepEqual(normalize(output), normalize(expected), `${name} differs.`)
}

/**
 * Measures contenders in turn, round after round, in an order that reverses each time. Each gives its speed, as work a
 * second. It prints how many times as fast the first is as each other: the median of the rounds, and their quartiles.
 */
export async function compare(title, contenders, rounds = ROUNDS) {
  const names = Object.keys(contenders)
  const speeds = Object.fromEntries(names.map((name) => [name, []]))
  // The rounds up to zero only warm up.
  for (let round = -2; round <= rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) {
      const speed = await contenders[name]()
      if (round > 0) speeds[name].push(speed)
    }
  }

  console.log(`\n${title}`)
  for (const name of names) {
    const ratios = speeds[name].map((speed, round) => speeds[names[0]][round] / speed)
    const [middle, low, high] = [0.5, 0.25, 0.75].map((part) => quantile(ratios, part).toFixed(2))
    const rate = median(speeds[name])
    const figures = `${rate.toFixed(rate < 100 ? 1 : 0).padStart(8)}/s ${(1e6 / rate).toFixed(1).padStart(9)} µs`
    console.log(
      `  ${name.padEnd(32)}${figures}${name === names[0] ? '' : `   ${names[0]}: ${middle}× (${low} to ${high})`}`,
    )
  }
}

/** Compares functions in this process, after checking that they give the same. Each gets the number of the call. */
export async function compareCalls(title, functions) {
  const entries = Object.entries(functions)
  assertSame(Object.fromEntries(await Promise.all(entries.map(async ([name, call]) => [name, await call(0)]))))
  await compare(title, Object.fromEntries(entries.map(([name, call]) => [name, () => callsPerSecond(call)])))
}

async function callsPerSecond(call) {
  const start = performance.now()
  let calls = 0
  while (performance.now() - start < 200) {
    for (let batch = 0; batch < 10; batch++) {
      const result = await call(calls++)
      // A string is joined lazily, so text counts as made only when it has been measured, as a server would.
      if (typeof result === 'string') Buffer.byteLength(result)
    }
  }
  return (calls / (performance.now() - start)) * 1000
}
