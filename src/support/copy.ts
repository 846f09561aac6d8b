/** A shallow copy with the same class, on which a method can be tried without changing the original. */
export function copyOf<T extends object>(object: T): T {
  return Object.assign(Object.create(Object.getPrototypeOf(object) as object) as T, object);
}
