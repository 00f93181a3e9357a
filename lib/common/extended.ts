/** As `{ ...base, ...more }`, for which Node.js 20 makes a new hidden class each time if `more` adds a field. */
export function extended<Base extends object, const More extends object>(
  base: Base,
  more: More,
): Base & More {
  return Object.assign({}, base, more);
}
