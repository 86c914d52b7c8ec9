// Keeps at most one server running. Starts and stops happen in the order in which they are asked for.

import * as vscode from "vscode";
import {
  DidChangeConfigurationNotification,
  ExecuteCommandRequest,
  LanguageClient,
  State,
  type StaticFeature,
} from "vscode-languageclient/node";

import { describe, plain } from "./messages";
import { findProgram, SERVER_PATH_SETTING } from "./program";
import { type Answer, type Question, STACKS_COMMAND, type StacksView } from "./stacks";
import { type Report, type Verdicts, VERDICTS_METHOD } from "./verdicts";

export const SELECTOR = [
  { language: "c", scheme: "file" },
  { language: "c", scheme: "untitled" },
  // VS Code takes a header for C++, and its unsaved text counts.
  { language: "cpp", scheme: "file", pattern: "**/*.h" },
];

/** What this client can do beyond the protocol. */
const EXTENSIONS: StaticFeature = {
  fillClientCapabilities: (capabilities) => {
    capabilities.experimental = { holdsVerdicts: true, holdsDiagnosticsInHover: true };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

export class Server {
  private client: LanguageClient | undefined;
  private queue: Promise<void> = Promise.resolve();

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly log: vscode.OutputChannel,
    private readonly stacks: StacksView,
    private readonly verdicts: Verdicts,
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
      this.verdicts.setRunning(false);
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
    return this.stacks.show(this.execute<Answer>(STACKS_COMMAND, { ...question, quiet: true }));
  }

  execute<T>(command: string, ...args: object[]): Promise<T> {
    return this.request(ExecuteCommandRequest.method, { command, arguments: args });
  }

  async request<T>(method: string, params: object): Promise<T> {
    await this.queue;
    if (!this.client?.isRunning()) throw new Error("The holds server is not running.");
    return this.client.sendRequest<T>(method, params);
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
        documentSelector: SELECTOR,
        initializationOptions: settings,
        outputChannel: this.log,
        middleware: {
          executeCommand: (command, args, next): unknown =>
            command === STACKS_COMMAND ? this.showStacks(args[0] as Question) : next(command, args),
        },
      },
    );
    this.client.registerFeature(EXTENSIONS);
    this.client.onNotification(VERDICTS_METHOD, (report: Report) => {
      this.verdicts.receive(report);
    });
    this.client.onDidChangeState(({ newState }) => {
      this.verdicts.setRunning(newState !== State.Stopped);
    });
    await this.client.start();
  }

  private async reportFailure(error: unknown): Promise<void> {
    const message = `holds could not start: ${describe(error)}`;
    this.log.appendLine(message);
    const choice = await vscode.window.showErrorMessage(plain(message), "Open Setting", "Show Log");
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
