// Runs a VS Code on the loopback interface, with the packaged extension installed in a fresh profile.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { EXTENSION, REPOSITORY, until } from "./setup";

const ENTRY = join(REPOSITORY, ".cache/code-server/node_modules/code-server/out/node/entry.js");

const CONFIG = `bind-addr: 127.0.0.1:0
auth: none
disable-telemetry: true
disable-update-check: true
disable-proxy: true
disable-workspace-trust: true
`;

const SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "json.schemaDownload.enable": false,
  "remote.autoForwardPorts": false,
  "git.enabled": false,
  "files.autoSave": "off",
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "editor.minimap.enabled": false,
  "editor.fontFamily": "DejaVu Sans Mono",
  "editor.fontSize": 13,
};

export interface CodeServer {
  address: string;
  /** Replaces the machine's settings, which VS Code reads again while it runs. */
  configure(settings: object): void;
  stop(): Promise<void>;
}

export async function startCodeServer(scratch: string): Promise<CodeServer> {
  const [data, config] = [join(scratch, "data"), join(scratch, "config.yaml")];
  const writeSettings = (scope: string, settings: object): void => {
    mkdirSync(join(data, scope), { recursive: true });
    writeFileSync(join(data, scope, "settings.json"), JSON.stringify(settings));
  };
  const configure = (settings: object): void => writeSettings("Machine", settings);
  writeSettings("User", SETTINGS);
  configure({});
  writeFileSync(config, CONFIG);

  const args = [ENTRY, "--config", config, "--user-data-dir", data, "--extensions-dir", join(scratch, "extensions")];
  // code-server lets PORT and CODE_SERVER_HOST override its configuration, so it inherits nothing but PATH.
  const env = {
    PATH: process.env.PATH,
    HOME: scratch,
    XDG_DATA_HOME: scratch,
    XDG_CONFIG_HOME: scratch,
    EXTENSIONS_GALLERY: "{}",
  };
  execFileSync(process.execPath, [...args, "--install-extension", join(EXTENSION, "compsim.vsix")], { env });

  // A process group of its own lets `stop` reach the extension host and the language server too.
  const child = spawn(process.execPath, args, { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  const hasEnded = (): boolean => child.exitCode !== null || child.signalCode !== null;
  const kill = (): void => {
    if (child.pid !== undefined && !hasEnded()) process.kill(-child.pid, "SIGKILL");
  };
  process.once("exit", kill);
  let log = "";
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding("utf8").on("data", (text: string) => (log += text));
  const address = (): string | undefined => /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(log)?.[1];
  await until("code-server listens", () => hasEnded() || address() !== undefined);
  const found = address();
  if (found === undefined) throw new Error(`code-server ended:\n${log}`);

  const stop = async (): Promise<void> => {
    if (hasEnded()) return;
    kill();
    await once(child, "exit");
  };
  return { address: found, configure, stop };
}
