// Real VS Code with the extension installed, on loopback, with all of its state in one folder.

import { execFile, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createWriteStream } from "node:fs";
import { mkdir, readdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";

const ENTRY = join(import.meta.dirname, "node_modules/code-server/out/node/entry.js");

const USER_SETTINGS = {
  "telemetry.telemetryLevel": "off",
  "update.mode": "none",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "workbench.enableExperiments": false,
  "workbench.startupEditor": "none",
  "window.autoDetectColorScheme": true,
  "workbench.preferredDarkColorTheme": "Default Dark Modern",
  "workbench.preferredLightColorTheme": "Default Light Modern",
  // The folder stays untrusted.
  "security.workspace.trust.startupPrompt": "never",
  "security.workspace.trust.banner": "never",
  "security.workspace.trust.untrustedFiles": "open",
  "git.enabled": false,
  "files.autoSave": "off",
  "editor.fontSize": 15,
  "editor.minimap.enabled": false,
  "editor.stickyScroll.enabled": false,
  // Otherwise a lens that appears above a short text can scroll its first line out of reach.
  "editor.scrollBeyondLastLine": false,
  "editor.renderFinalNewline": "off",
  "editor.renderLineHighlight": "none",
  "editor.occurrencesHighlight": "off",
  "editor.lightbulb.enabled": "off",
  "editor.quickSuggestions": { other: "off" },
  "editor.suggestOnTriggerCharacters": false,
  // Otherwise a paste is finished later, and the next key cancels it.
  "editor.pasteAs.enabled": false,
  "editor.cursorBlinking": "solid",
  "editor.hover.above": false,
};

export interface CodeServer {
  url: string;
  password: string;
  /** Replaces the settings that only this machine's user can make. */
  setMachineSettings(settings: object): Promise<void>;
  /** The path of the program inside the installed extension. */
  bundledServer(): Promise<string>;
  stop(): Promise<void>;
}

export async function writeJson(path: string, value: object): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, JSON.stringify(value));
}

export async function startCodeServer(
  home: string,
  vsix: string,
  logPath: string,
): Promise<CodeServer> {
  const data = join(home, "data");
  const password = randomUUID();
  const setMachineSettings = (settings: object): Promise<void> =>
    writeJson(join(data, "Machine/settings.json"), settings);
  await writeJson(join(data, "User/settings.json"), USER_SETTINGS);
  await setMachineSettings({});
  // Nothing is inherited but PATH, so the server must find Z3 in the extension.
  const env = { PATH: process.env.PATH, HOME: home, PASSWORD: password, EXTENSIONS_GALLERY: "{}" };
  const command = [ENTRY, "--user-data-dir", data, "--disable-telemetry", "--disable-update-check"];
  await promisify(execFile)(process.execPath, [...command, "--install-extension", vsix], { env });

  const serve = ["--bind-addr", "127.0.0.1:0", "--disable-proxy"];
  // Its own process group, so that stopping it stops the extension host and the server too.
  const child = spawn(process.execPath, [...command, ...serve], { env, detached: true });
  const closed = once(child, "exit");
  const kill = (): void => {
    if (child.pid !== undefined && child.exitCode === null && child.signalCode === null) {
      process.kill(-child.pid, "SIGKILL");
    }
  };
  process.once("exit", kill);
  process.once("SIGINT", () => process.exit(130));
  const log = createWriteStream(logPath);
  child.stdout.pipe(log, { end: false });
  child.stderr.pipe(log, { end: false });

  const url = await new Promise<string>((resolve, reject) => {
    createInterface(child.stdout).on("line", (line) => {
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(line)?.[1];
      if (address !== undefined) resolve(address);
    });
    void closed.then(() => {
      reject(new Error(`code-server ended before it listened; see ${logPath}`));
    });
  });
  const stop = async (): Promise<void> => {
    kill();
    await closed;
  };
  const bundledServer = async (): Promise<string> => {
    const installed = await readdir(join(data, "extensions"));
    const folder = installed.find((name) => name.startsWith("holds."));
    return join(data, "extensions", String(folder), "server/holds");
  };
  return { url, password, setMachineSettings, bundledServer, stop };
}
