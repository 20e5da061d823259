// Headless Neovim gets diagnostics from the server, with the configuration taken from docs/editors.md.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { test } from "node:test";
import { COMPSIM, copyCell, PATIENCE_MS, REPOSITORY, scratchFolder } from "./support/setup";

interface Diagnostic {
  code: string;
  lnum: number;
}

test("Neovim shows an error, and clears it on undo", (t) => {
  const scratch = scratchFolder();
  t.after(() => rmSync(scratch, { recursive: true, force: true }));
  const documented = /```lua\n(.*?)```/s.exec(readFileSync(join(REPOSITORY, "docs/editors.md"), "utf8"))?.[1];
  assert.ok(documented, "the docs have a block of Lua");
  const [init, main] = [join(scratch, "init.lua"), join(copyCell(scratch, "my cell"), "main.comp")];
  writeFileSync(init, documented);

  const printed = execFileSync(
    "nvim",
    ["--headless", "-n", "-u", init, main, "-c", "luafile neovim.lua", "-c", "qall!"],
    {
      cwd: __dirname,
      env: {
        PATH: [dirname(COMPSIM), process.env.PATH].join(delimiter),
        HOME: scratch,
        PATIENCE_MS: String(PATIENCE_MS),
      },
      encoding: "utf8",
      timeout: 3 * PATIENCE_MS,
    },
  );

  const { broken, mended } = JSON.parse(printed) as { broken: Diagnostic[]; mended: Diagnostic[] };
  const line = readFileSync(main, "utf8")
    .split("\n")
    .findIndex((text) => text.includes("part nucleus"));
  assert.ok(
    broken.some(({ code, lnum }) => code === "unconnected-port" && lnum === line),
    printed,
  );
  assert.deepEqual(mended, []);
});
