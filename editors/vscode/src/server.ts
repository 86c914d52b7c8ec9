// Keeps at most one server running. Starts and stops happen in the order in which they are asked for.

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
} from "vscode-languageclient/node";

import { findProgram, SERVER_PATH_SETTING } from "./program";
import { type Answer, type Question, STACKS_COMMAND, type StacksView } from "./stacks";

export class Server {
  private client: LanguageClient | undefined;
  private queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.OutputChannel,
    private readonly stacks: StacksView,
  ) {}

  restart(): Promise<void> {
    this.queue = this.stop()
      .then(() => this.start())
      .catch((error: unknown) => void this.reportFailure(error));
    return this.queue;
  }

  stop(): Promise<void> {
    this.queue = this.queue.then(async () => {
      const client = this.client;
      this.client = undefined;
      // The client ends a server that does not answer, and still rejects.
      await client?.dispose().catch((error: unknown) => {
        this.log.appendLine(`The server did not stop cleanly: ${describe(error)}`);
      });
    });
    return this.queue;
  }

  async sendSettings(): Promise<void> {
    await this.queue;
    if (this.client?.isRunning()) {
      const change = { settings: settings() };
      await this.client.sendNotification(DidChangeConfigurationNotification.type, change);
    }
  }

  showStacks(question: Question): Promise<void> {
    return this.stacks.show(this.askForStacks(question));
  }

  private async askForStacks(question: Question): Promise<Answer> {
    await this.queue;
    if (!this.client?.isRunning()) throw new Error("The holds server is not running.");
    const request = { command: STACKS_COMMAND, arguments: [{ ...question, quiet: true }] };
    return (await this.client.sendRequest(ExecuteCommandRequest.type, request)) as Answer;
  }

  /** The server registers its own file watchers, and the client serves them. */
  private async start(): Promise<void> {
    const command = await findProgram(this.context);
    this.log.appendLine(`Starting ${command}`);
    this.client = new LanguageClient(
      "holds",
      "holds",
      { command, args: ["lsp"] },
      {
        documentSelector: [
          { language: "c", scheme: "file" },
          { language: "c", scheme: "untitled" },
          // VS Code takes a header for C++, and its unsaved text counts.
          { language: "cpp", scheme: "file", pattern: "**/*.h" },
        ],
        initializationOptions: settings,
        outputChannel: this.log,
        middleware: {
          executeCommand: (command, args, next): unknown =>
            command === STACKS_COMMAND ? this.showStacks(args[0] as Question) : next(command, args),
        },
      },
    );
    await this.client.start();
  }

  private async reportFailure(error: unknown): Promise<void> {
    const message = `holds could not start: ${describe(error)}`;
    this.log.appendLine(message);
    // A notification turns `[text](target)` into a link, which may run a command.
    const plain = message.replaceAll("](", "] (");
    const choice = await vscode.window.showErrorMessage(plain, "Open Setting", "Show Log");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", SERVER_PATH_SETTING);
    } else if (choice === "Show Log") {
      this.log.show();
    }
  }
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("holds");
}

function describe(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
