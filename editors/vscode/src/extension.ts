// The entry point. All analysis and wording is the server's, through standard LSP.

import * as vscode from "vscode";

import { SERVER_PATH_SETTING } from "./program";
import { Server } from "./server";
import { askForCallers, questionAt, StacksView } from "./stacks";

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("holds");
  const stacks = new StacksView();
  server = new Server(context, log, stacks);
  context.subscriptions.push(
    log,
    stacks,
    vscode.commands.registerCommand("holds.showStacks", () => showStacks([])),
    vscode.commands.registerCommand("holds.showStacksVia", async () => {
      const via = await askForCallers();
      if (via !== undefined) await showStacks(via);
    }),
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

async function showStacks(via: string[]): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor !== undefined) await server?.showStacks({ ...questionAt(editor), via });
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
