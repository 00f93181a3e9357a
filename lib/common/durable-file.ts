import { mkdir, open, rename } from "node:fs/promises";
import { dirname } from "node:path";

/** Replaces a file so that a kill or a power cut leaves the old one or the new one, and after this the new. */
export async function writeDurably(path: string, text: string): Promise<void> {
  const firstMade = await mkdir(dirname(path), { recursive: true });
  const draft = `${path}.new`;
  const file = await open(draft, "w");
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(draft, path);
  // A name is on disk only when its folder is, and that goes for a new folder too.
  for (let entry = path; ; entry = dirname(entry)) {
    await syncFolder(dirname(entry));
    if (firstMade === undefined || entry.length <= firstMade.length) return;
  }
}

/** Windows cannot do this, and some network file systems refuse it. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, "r");
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "EIO") throw error;
  }
}
