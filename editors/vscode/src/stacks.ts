// Asks the server which call stacks reach a line, and shows them as a tree whose rows open the code.
// A tree's labels are plain text, so the user's code cannot become a link or a command.

import { basename } from "node:path";
import * as vscode from "vscode";
import type { Location, Position } from "vscode-languageclient/node";
import { describe, plain } from "./messages";

/** The server's command, which its code action also runs. */
export const STACKS_COMMAND = "holds.stacks";
const VIEW = "holds.callStacks";

export interface Question {
  uri: string;
  position: Position;
  via?: string[];
}

interface Frame {
  function: string;
  callee: string | null;
  location: Location | null;
  facts: string[];
}

export interface Answer {
  headline: string;
  stacks: { title: string; frames: Frame[] }[];
}

type Row = Answer["stacks"][number] | Frame;

export class StacksView implements vscode.TreeDataProvider<Row>, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(VIEW, { treeDataProvider: this });
  private stacks: Row[] = [];
  private latest: Promise<Answer> | undefined;

  /** A later question replaces an earlier one, whichever is answered first. */
  async show(answer: Promise<Answer>): Promise<void> {
    this.latest = answer;
    const settled = answer.catch((error: unknown) => ({
      headline: describe(error),
      stacks: [],
    }));
    this.display({ headline: "Looking for call stacks…", stacks: [] });
    await vscode.commands.executeCommand("setContext", "holds.hasStacks", true);
    await vscode.commands.executeCommand(`${VIEW}.focus`);
    const shown = await settled;
    if (this.latest === answer) this.display(shown);
  }

  getChildren(row?: Row): Row[] {
    if (row === undefined) return this.stacks;
    return "frames" in row ? row.frames : [];
  }

  getTreeItem(row: Row): vscode.TreeItem {
    if ("frames" in row) {
      return new vscode.TreeItem(row.title, vscode.TreeItemCollapsibleState.Expanded);
    }
    const what = row.callee === null ? `in ${row.function}` : `${row.function} calls ${row.callee}`;
    const item = new vscode.TreeItem([what, row.facts.join(" · ")].filter(Boolean).join(" with "));
    item.tooltip = [what, ...row.facts].join("\n");
    if (row.location !== null) {
      const uri = vscode.Uri.parse(row.location.uri);
      const { line, character } = row.location.range.start;
      const selection = new vscode.Range(line, character, line, character);
      item.description = `${basename(uri.path)}:${String(line + 1)}`;
      item.command = { title: "Open", command: "vscode.open", arguments: [uri, { selection }] };
    }
    return item;
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }

  private display({ headline, stacks }: Answer): void {
    this.view.message = plain(headline);
    this.stacks = stacks;
    this.changed.fire(undefined);
  }
}

export function questionAt({ document, selection }: vscode.TextEditor): Question {
  const { line, character } = selection.active;
  return { uri: document.uri.toString(), position: { line, character } };
}

/** Nothing if the user cancels. */
export async function askForCallers(): Promise<string[] | undefined> {
  const names = await vscode.window.showInputBox({
    prompt: "Functions that must be among the callers, outermost first",
    placeHolder: "main, parse",
  });
  return names?.split(/[\s,]+/).filter(Boolean);
}
