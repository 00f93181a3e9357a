/** What an operator has chosen in this tab. A choice outlasts a deploy and a lost network, which rebuild the page. */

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
