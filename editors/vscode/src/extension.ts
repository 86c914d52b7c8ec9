// The entry point. All analysis, and the wording of every fact, is the server's.

import * as vscode from "vscode";

import { FACTS_VIEW, FactsView } from "./facts";
import { showGutter } from "./gutter";
import { describe, plain } from "./messages";
import { SERVER_PATH_SETTING } from "./program";
import { Server } from "./server";
import { askForCallers, questionAt, StacksView } from "./stacks";
import { showStatus } from "./status";
import { Verdicts } from "./verdicts";

const MESSAGE_MS = 6000;

let server: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const log = vscode.window.createOutputChannel("holds");
  const stacks = new StacksView();
  const verdicts = new Verdicts();
  server = new Server(context, log, stacks, verdicts);
  context.subscriptions.push(
    log,
    stacks,
    verdicts,
    showStatus(verdicts),
    showGutter(context.extensionUri, verdicts),
    new FactsView(server, verdicts),
    vscode.commands.registerCommand("holds.showFacts", () =>
      vscode.commands.executeCommand(`${FACTS_VIEW}.focus`, { preserveFocus: true }),
    ),
    vscode.commands.registerCommand("holds.checkNow", () =>
      server?.execute("holds.start").catch(refuse),
    ),
    vscode.commands.registerCommand("holds.cancel", () =>
      server?.execute("holds.pause").catch(refuse),
    ),
    vscode.commands.registerCommand("holds.tryHarder", () => tryHarder().catch(refuse)),
    vscode.commands.registerCommand("holds.openExample", () => openExample(context.extensionUri)),
    vscode.commands.registerCommand("holds.getStarted", () =>
      vscode.commands.executeCommand(
        "workbench.action.openWalkthrough",
        `${context.extension.id}#start`,
      ),
    ),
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

async function tryHarder(): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined || server === undefined) return;
  const raised = await server.execute<{ function: string; effort: number }>(
    "holds.raiseEffort",
    questionAt(editor),
  );
  const message = `holds: ${raised.function} now gets ${String(raised.effort)} times the work`;
  vscode.window.setStatusBarMessage(message, MESSAGE_MS);
}

function refuse(error: unknown): void {
  void vscode.window.showWarningMessage(plain(`holds: ${describe(error)}`));
}

/** As an untitled file, so that it can be edited and nothing is written. */
async function openExample(root: vscode.Uri): Promise<void> {
  const bytes = await vscode.workspace.fs.readFile(vscode.Uri.joinPath(root, "media", "example.c"));
  const content = Buffer.from(bytes).toString();
  const document = await vscode.workspace.openTextDocument({ language: "c", content });
  await vscode.window.showTextDocument(document);
}

export async function deactivate(): Promise<void> {
  await server?.stop();
}
