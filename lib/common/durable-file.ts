import { appendFile, mkdir, open, rename } from "node:fs/promises";
import { dirname } from "node:path";
import { sleep } from "./time";

const [FIRST_PAUSE_MS, LAST_PAUSE_MS] = [10, 1280];
const IN_USE = ["EPERM", "EACCES", "EBUSY"];

/** Whether an error says that there is no such file. */
export function isMissing(error: unknown): boolean {
  return ["ENOENT", "ENOTDIR"].includes(codeOf(error));
}

/** Replaces a file so that a kill or a power cut leaves the old or the new file, and after the return the new file. */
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
  await renamePatiently(draft, path);
  // A name is on disk only when its folder has been synced. The same is true of a new folder's name.
  for (let entry = path; ; entry = dirname(entry)) {
    await syncFolder(dirname(entry));
    if (firstMade === undefined || entry.length <= firstMade.length) return;
  }
}

/** A kill, a power cut or a full disk may leave a part of the text at the end of the file. */
export async function appendDurably(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await appendFile(path, text, { flush: true });
}

/** Windows refuses a rename while a virus scanner, an indexer or a backup has either file open. */
async function renamePatiently(from: string, to: string): Promise<void> {
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs *= 2) {
    try {
      await rename(from, to);
      return;
    } catch (error) {
      if (pauseMs > LAST_PAUSE_MS || !IN_USE.includes(codeOf(error))) throw error;
      await sleep(pauseMs);
    }
  }
}

/** Windows cannot sync a folder, and some network file systems refuse to. */
async function syncFolder(path: string): Promise<void> {
  try {
    const folder = await open(path, "r");
    await folder.sync().finally(() => folder.close());
  } catch (error) {
    if (codeOf(error) === "EIO") throw error;
  }
}

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? "";
}
