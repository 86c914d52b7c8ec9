// The status item: the active file's tally, and a click for what is most useful next.

import * as vscode from "vscode";

import { SELECTOR } from "./server";
import type { Check, Verdict, Verdicts } from "./verdicts";

/** What is counted, in the order shown. The first is shown even at zero. */
const GROUPS: [icon: string, name: string, verdicts: Verdict[]][] = [
  ["check", "proved", ["proved", "unreachable"]],
  ["close", "failed", ["fails"]],
  ["question", "unknown", ["unknown"]],
  ["mute", "suppressed", ["suppressed"]],
  ["ellipsis", "pending", ["pending"]],
];

interface Look {
  text: string;
  tooltip: string;
  command: string;
}

export function showStatus(verdicts: Verdicts): vscode.Disposable {
  const item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);
  item.name = "holds";
  const update = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    const isOurs = document !== undefined && vscode.languages.match(SELECTOR, document) > 0;
    void vscode.commands.executeCommand("setContext", "holds.isActive", isOurs);
    if (!isOurs) {
      item.hide();
      return;
    }
    Object.assign(item, look(verdicts, document));
    item.show();
  };
  update();
  return vscode.Disposable.from(item, verdicts.onDidChange(update));
}

function look(verdicts: Verdicts, document: vscode.TextDocument): Look {
  if (!verdicts.isRunning) {
    const tooltip = "The server is not running. Click for its log.";
    return { text: "holds: not running", tooltip, command: "holds.showLog" };
  }
  const report = verdicts.of(document);
  const solving = { tooltip: "Solving. Click to cancel.", command: "holds.cancel" };
  if (!report?.isCurrent) return { text: "holds $(sync~spin)", ...solving };
  const counts = tally(report.checks);
  switch (report.state) {
    case "solving":
      return { text: `holds $(sync~spin) ${counts}`, ...solving };
    case "paused": {
      const tooltip = "Some results are out of date. Click to check now.";
      return { text: `holds $(debug-pause) paused ${counts}`, tooltip, command: "holds.checkNow" };
    }
    case "done": {
      const tooltip = "The checks of this file. Click for the facts at the cursor.";
      return { text: `holds ${counts}`, tooltip, command: "holds.showFacts" };
    }
  }
}

function tally(checks: Check[]): string {
  if (checks.length === 0) return "· no checks";
  const parts = GROUPS.flatMap(([icon, name, verdicts], index) => {
    const count = checks.filter((check) => verdicts.includes(check.verdict)).length;
    return count > 0 || index === 0 ? [`$(${icon}) ${String(count)} ${name}`] : [];
  });
  return parts.join(" ");
}
