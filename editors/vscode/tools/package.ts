// Writes compsim.vsix for this platform, with the server inside: a release build, or the one that `--server` names.
import { createVSIX } from "@vscode/vsce";
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";

function buildServer(): string {
  const build = ["build", "--release", "--locked", "--bin", "compsim", "--message-format=json-render-diagnostics"];
  const messages = execFileSync("cargo", build, {
    cwd: "../..",
    encoding: "utf8",
    maxBuffer: Infinity,
    stdio: ["ignore", "pipe", "inherit"],
  });
  // Cargo is asked for the path, because its target folder can be configured.
  const artifacts = messages
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line) as { executable?: string | null });
  const executable = artifacts.findLast((artifact) => artifact.executable)?.executable;
  if (!executable) throw new Error("cargo built no program");
  return executable;
}

async function main(): Promise<void> {
  const { server } = parseArgs({ options: { server: { type: "string" } } }).values;
  // npm changes to the package's folder, and keeps the caller's in INIT_CWD.
  const source = server === undefined ? buildServer() : resolve(process.env.INIT_CWD ?? ".", server);
  const bundled = process.platform === "win32" ? "server/compsim.exe" : "server/compsim";
  rmSync("server", { recursive: true, force: true });
  mkdirSync("server");
  copyFileSync(source, bundled);
  chmodSync(bundled, 0o755);
  await createVSIX({
    packagePath: "compsim.vsix",
    target: `${process.platform}-${process.arch}`,
    dependencies: false,
    allowMissingRepository: true,
  });
}

main().catch((error: unknown) => {
  console.error(error instanceof Error ? error.message : error);
  process.exitCode = 1;
});
