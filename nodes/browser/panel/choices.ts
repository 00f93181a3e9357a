/** What an operator has chosen in this tab. It outlasts a deploy and a lost network, which build the page anew. */

export function chosen(key: string): string | undefined {
  try {
    return sessionStorage.getItem(`motion-panel ${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function choose(key: string, value: string): void {
  try {
    sessionStorage.setItem(`motion-panel ${key}`, value);
  } catch {
    // A browser may have its storage turned off.
  }
}
