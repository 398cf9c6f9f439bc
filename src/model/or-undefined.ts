/** What `read` gives, or undefined if it throws. For look-ups whose every failure means "there is none". */
export function orUndefined<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}
