/** The first item of each kind, in their order. */
export function firstOfEach<T>(items: readonly T[], kind: (item: T) => string | number): T[] {
  return [...Map.groupBy(items, kind).values()].map(([first]) => first);
}
