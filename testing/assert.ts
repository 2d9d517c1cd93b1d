/** The part of `@std/assert` that the tests use, with the same signatures, over `node:assert`. */
import node from "node:assert/strict";

export function assert(expression: unknown, message = ""): asserts expression {
  node.ok(expression, message || "Expected a true value");
}

export function assertEquals<T>(actual: T, expected: T, message?: string): void {
  if (message === undefined) node.deepEqual(actual, expected);
  else node.deepEqual(actual, expected, `${message}: ${Deno.inspect(actual)} is not ${Deno.inspect(expected)}`);
}

export function assertAlmostEquals(actual: number, expected: number, tolerance = 1e-7, message = ""): void {
  const close = Object.is(actual, expected) || Math.abs(actual - expected) <= tolerance;
  node.ok(close, `Expected ${actual} to be within ${tolerance} of ${expected}: ${message}`);
}

export function assertLess<T>(actual: T, expected: T, message = ""): void {
  node.ok(actual < expected, `Expected ${actual} to be less than ${expected}: ${message}`);
}

export function assertGreater<T>(actual: T, expected: T, message = ""): void {
  node.ok(actual > expected, `Expected ${actual} to be greater than ${expected}: ${message}`);
}

export function assertStringIncludes(actual: string, expected: string, message = ""): void {
  node.ok(actual.includes(expected), `Expected to find "${expected}" in:\n${actual}\n${message}`);
}

export function assertMatch(actual: string, expected: RegExp, message = ""): void {
  node.ok(expected.test(actual), `Expected ${expected} to match:\n${actual}\n${message}`);
}

export function assertNotEquals<T>(actual: T, expected: T): void {
  node.notDeepEqual(actual, expected);
}

export function assertThrows(work: () => unknown, kind: typeof Error, words: string): void {
  node.throws(work, (error) => error instanceof kind && error.message.includes(words));
}
