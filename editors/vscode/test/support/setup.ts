// What the tests share: the program under test, scratch folders and waiting.
import { cpSync, mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const EXTENSION = resolve(__dirname, "../..");
export const REPOSITORY = resolve(EXTENSION, "../..");
/** The copy that packaging put into the .vsix. */
export const COMPSIM = join(EXTENSION, "server", "compsim");
/** Only a failing test waits this long, so it can suit the slowest machine. */
export const PATIENCE_MS = 90_000;

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), "compsim-editor-")));
}

export function copyCell(parent: string, name = "cell"): string {
  const folder = join(parent, name);
  cpSync(join(REPOSITORY, "examples", "cell"), folder, { recursive: true });
  return folder;
}

export async function until(what: string, holds: () => Promise<boolean> | boolean): Promise<void> {
  const deadline = Date.now() + PATIENCE_MS;
  while (!(await holds())) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting until ${what}`);
    await sleep(200);
  }
}
