// Finds the `compsim` program: where the setting says, else bundled, else on PATH.
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, isAbsolute, join } from "node:path";

export type Search = { path: string } | { problem: string };

const SUFFIX = process.platform === "win32" ? ".exe" : "";

export function findProgram(setting: string, extensionPath: string, searchPath: string): Search {
  if (setting === "") {
    const path = programAt(join(extensionPath, "server", "compsim")) ?? programOnPath("compsim", searchPath);
    if (path) return { path };
    return {
      problem: "The compsim program was not found. Put it on PATH, or set compsim.server.path to where it is.",
    };
  }
  const named = setting.replace(/^~(?=[/\\])/, homedir);
  const path = basename(named) === named ? programOnPath(named, searchPath) : programAt(named);
  if (path) return { path };
  return {
    problem:
      `There is no program at "${setting}". Set compsim.server.path to the absolute path of compsim, ` +
      "or clear it to use the bundled one.",
  };
}

function programOnPath(name: string, searchPath: string): string | undefined {
  return searchPath
    .split(delimiter)
    .map((folder) => programAt(join(folder, name)))
    .find(Boolean);
}

/** A relative path is refused, since it would let the opened folder supply the program. */
function programAt(path: string): string | undefined {
  return isAbsolute(path) ? [path, path + SUFFIX].find(isExecutable) : undefined;
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
