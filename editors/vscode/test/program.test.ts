// The order in which the extension looks for the `compsim` program.
import assert from "node:assert/strict";
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { after, test } from "node:test";
import { findProgram, type Search } from "../src/program";
import { scratchFolder } from "./support/setup";

const scratch = scratchFolder();
after(() => rmSync(scratch, { recursive: true }));

function create(name: string, mode = 0o755): string {
  const path = join(scratch, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, "", { mode });
  return path;
}

const problem = (search: Search): string => ("problem" in search ? search.problem : "");
const [bundled, onPath, chosen] = [create("extension/server/compsim"), create("bin/compsim"), create("mine/compsim")];
const [extension, bin] = [join(scratch, "extension"), dirname(onPath)];

test("the setting comes first, then the bundled program, then PATH", () => {
  assert.deepEqual(findProgram(chosen, extension, bin), { path: chosen });
  assert.deepEqual(findProgram("", extension, bin), { path: bundled });
  assert.deepEqual(findProgram("", scratch, bin), { path: onPath });
  assert.match(problem(findProgram("", scratch, "")), /Put it on PATH/);
});

test("a bare name in the setting is looked up on PATH", () => {
  assert.deepEqual(findProgram("compsim", extension, bin), { path: onPath });
});

test("a setting that names no program is reported, with no fallback", () => {
  for (const setting of [join(scratch, "absent"), bin, create("text", 0o644)]) {
    assert.match(problem(findProgram(setting, extension, bin)), /There is no program at/);
  }
});

test("nothing is found relative to the working folder", () => {
  assert.match(problem(findProgram(`./${relative(".", chosen)}`, extension, bin)), /absolute path/);
  assert.match(problem(findProgram("", scratch, relative(".", bin))), /not found/);
});
