// Text that is safe to show: the user's code must not become a link.

/** A notification or a view's message turns `[text](target)` into a link, which may run a command. */
export function plain(message: string): string {
  return message.replaceAll("](", "] (");
}

export function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
