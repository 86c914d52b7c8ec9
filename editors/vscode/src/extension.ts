// The entry point. All analysis and wording is the server's, through standard LSP.

import * as vscode from "vscode";

import { SERVER_PATH_SETTING } from "./program";
import { Server } from "./server";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("holds");
  server = new Server(context, log);
  context.subscriptions.push(
    log,
    vscode.commands.registerCommand("holds.restart", () => server?.restart()),
    vscode.commands.registerCommand("holds.showLog", () => {
      log.show();
    }),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration(SERVER_PATH_SETTING)) {
        await server?.restart();
      } else if (change.affectsConfiguration("holds")) {
        await server?.sendSettings();
      }
    }),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
