// The server's verdicts for each document. They count as current only for the very text that they
// were found for, and only while the server that found them runs.

import * as vscode from "vscode";
import type { Range } from "vscode-languageclient/node";

export const VERDICTS_METHOD = "holds/verdicts";

export type Verdict =
  "proved" | "unreachable" | "precondition" | "pending" | "unknown" | "fails" | "suppressed";

export interface Check {
  range: Range;
  verdict: Verdict;
  /** Its verdict before the edits that have left it without a new one. */
  earlier: Verdict | null;
}

export interface Report {
  uri: string;
  version: number;
  state: "solving" | "paused" | "done";
  checks: Check[];
}

export class Verdicts implements vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<void>();
  /** Also fires when an edit outdates a report, or another editor comes into view. */
  readonly onDidChange = this.changed.event;
  private readonly reports = new Map<string, Report>();
  private running = false;
  private readonly subscriptions = vscode.Disposable.from(
    this.changed,
    vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
      if (contentChanges.length > 0 && this.of(document) !== undefined) this.changed.fire();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => this.reports.delete(uri.toString())),
    vscode.window.onDidChangeActiveTextEditor(() => {
      this.changed.fire();
    }),
    vscode.window.onDidChangeVisibleTextEditors(() => {
      this.changed.fire();
    }),
  );

  get isRunning(): boolean {
    return this.running;
  }

  setRunning(running: boolean): void {
    this.running = running;
    this.reports.clear();
    this.changed.fire();
  }

  receive(report: Report): void {
    // The server and the editor escape a URI's characters differently.
    this.reports.set(vscode.Uri.parse(report.uri).toString(), report);
    this.changed.fire();
  }

  of(document: vscode.TextDocument): (Report & { isCurrent: boolean }) | undefined {
    const report = this.reports.get(document.uri.toString());
    return report && { ...report, isCurrent: report.version === document.version };
  }

  dispose(): void {
    this.subscriptions.dispose();
  }
}
