/** The result of `action`, or undefined if it throws. For work whose failure is no error. */
export function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
