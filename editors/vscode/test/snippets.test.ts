// Every snippet, with its defaults, is code that the compiler can parse.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import snippets from "../snippets.json";
import { COMPSIM, scratchFolder } from "./support/setup";

const scratch = scratchFolder();
after(() => rmSync(scratch, { recursive: true }));

function expand(body: string[]): string {
  return body.join("\n").replace(/\$\{\d+[:|]([^,|}]*)[^}]*\}|\$\d+/g, "$1");
}

function inContext(prefix: string, code: string): string {
  if (["param", "port", "part", "connect", "bind", "configurator", "pdevs"].includes(prefix))
    return `component C { ${code} }`;
  if (["state", "on", "after", "when", "stat"].includes(prefix)) return `component C { model { ${code} } }`;
  return ["for", "match"].includes(prefix) ? `fn f() { ${code} }` : code;
}

function syntaxErrors(code: string): string[] {
  const file = join(scratch, "snippet.comp");
  writeFileSync(file, code);
  const { stdout } = spawnSync(COMPSIM, ["check", file, "--format", "json"], { encoding: "utf8" });
  const { diagnostics } = JSON.parse(stdout) as { diagnostics: { code: string; message: string }[] };
  return diagnostics.filter(({ code }) => code === "syntax").map(({ message }) => message);
}

test("a placeholder that is left in does not parse", () => {
  assert.notDeepEqual(syntaxErrors("component ${1:Name} {}"), []);
});

for (const { prefix, body } of Object.values(snippets)) {
  test(`the snippet ${prefix} parses`, () => {
    assert.deepEqual(syntaxErrors(inContext(prefix, expand(body))), []);
  });
}
