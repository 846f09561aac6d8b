/** An object of the same class with the same fields, on which a method may be tried out. */
export function copyOf<T extends object>(object: T): T {
  return Object.assign(Object.create(Object.getPrototypeOf(object) as object) as T, object);
}
