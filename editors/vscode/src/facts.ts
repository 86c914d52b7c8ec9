// The side panel with the facts at the cursor. It runs no script, the user's text is escaped, and
// its links can only open a place.

import * as vscode from "vscode";
import type { Location } from "vscode-languageclient/node";

import { SELECTOR, type Server } from "./server";
import { questionAt } from "./stacks";
import type { Verdicts } from "./verdicts";

export const FACTS_VIEW = "holds.facts";
const REVEAL_COMMAND = "holds.reveal";
/** How long the cursor rests before the server is asked, and the pause before asking again. */
const REST_MS = 150;
const RETRY_MS = 1000;

type Block = { code: string[] } | { text: string; place?: string; location?: Location | null };

interface Facts {
  sections: { title: string; blocks: Block[] }[];
  /** Otherwise the values are still being worked out. */
  complete: boolean;
}

const STYLE = `
  body { padding: 0 12px 12px 20px; line-height: 1.45; overflow-wrap: anywhere }
  h2 { margin: 14px 0 4px; font-size: 11px; text-transform: uppercase;
       color: var(--vscode-descriptionForeground) }
  p { margin: 4px 0 }
  code, .code { font-family: var(--vscode-editor-font-family); font-size: 0.95em }
  .code { margin: 4px 0; padding: 4px 8px; border-radius: 4px;
          background: var(--vscode-editor-background);
          border: 1px solid var(--vscode-widget-border, transparent) }
  .code div { padding-left: 2ch; text-indent: -2ch }
  .stale { opacity: 0.45 }`;

export class FactsView implements vscode.WebviewViewProvider, vscode.Disposable {
  private view: vscode.WebviewView | undefined;
  private timer: NodeJS.Timeout | undefined;
  private questions = 0;
  private shown: { document: vscode.TextDocument; version: number; html: string } | undefined;
  private readonly subscriptions: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly verdicts: Verdicts,
  ) {
    const refresh = (): void => {
      this.refresh(REST_MS);
    };
    this.subscriptions = vscode.Disposable.from(
      vscode.window.registerWebviewViewProvider(FACTS_VIEW, this),
      vscode.commands.registerCommand(REVEAL_COMMAND, reveal),
      vscode.window.onDidChangeTextEditorSelection(refresh),
      verdicts.onDidChange(refresh),
    );
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    this.view = view;
    view.webview.options = { enableCommandUris: [REVEAL_COMMAND], localResourceRoots: [] };
    view.onDidChangeVisibility(() => {
      this.refresh(0);
    });
    view.onDidDispose(() => (this.view = undefined));
    this.refresh(0);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private refresh(delay: number): void {
    const question = ++this.questions;
    clearTimeout(this.timer);
    if (this.shown !== undefined && this.shown.version !== this.shown.document.version) {
      this.display(`<div class="stale"><p>Out of date.</p>${this.shown.html}</div>`);
    }
    if (this.view?.visible) this.timer = setTimeout(() => void this.ask(question), delay);
  }

  private async ask(question: number): Promise<void> {
    const editor = vscode.window.activeTextEditor;
    if (editor === undefined || vscode.languages.match(SELECTOR, editor.document) === 0) {
      this.shown = undefined;
      this.display(paragraph("Open a C file to see what holds at the cursor."));
      return;
    }
    const [{ document }, { uri, position }] = [editor, questionAt(editor)];
    const version = document.version;
    const facts = await this.server
      .request<Facts | null>("holds/facts", { textDocument: { uri }, position })
      .catch(() => undefined);
    if (question !== this.questions) return;
    const isPaused = this.verdicts.of(document)?.state === "paused";
    this.shown = { document, version, html: render(facts, isPaused) };
    this.display(this.shown.html);
    if (facts?.complete === false) this.refresh(RETRY_MS);
  }

  private display(body: string): void {
    if (this.view === undefined) return;
    const policy = "default-src 'none'; style-src 'unsafe-inline'";
    const head = `<meta http-equiv="Content-Security-Policy" content="${policy}"><style>${STYLE}</style>`;
    this.view.webview.html = `<!DOCTYPE html><html lang="en"><head>${head}</head><body>${body}</body></html>`;
  }
}

function render(facts: Facts | null | undefined, isPaused: boolean): string {
  if (facts === undefined) return paragraph("The server has no answer.");
  if (facts === null) return paragraph("Put the cursor in a function to see what holds there.");
  const sections = facts.sections.map(
    ({ title, blocks }) => `<h2>${escape(title)}</h2>${blocks.map(renderBlock).join("")}`,
  );
  const pause = isPaused ? paragraph("Solving is paused, so some facts are missing.") : "";
  const rest = facts.complete ? "" : paragraph("Still working out the values here…");
  return pause + sections.join("") + rest;
}

function renderBlock(block: Block): string {
  if ("code" in block) {
    const lines = block.code.map((line) => `<div>${escape(line)}</div>`);
    return `<div class="code">${lines.join("")}</div>`;
  }
  if (!block.location || block.place === undefined) return paragraph(block.text);
  const target = `command:${REVEAL_COMMAND}?${encodeURIComponent(JSON.stringify([block.location]))}`;
  return paragraph(block.text, `<a href="${escape(target)}">${escape(block.place)}</a>: `);
}

/** The server puts code between backticks. */
function paragraph(text: string, opening = ""): string {
  return `<p>${opening}${escape(text).replace(/`([^`]+)`/g, "<code>$1</code>")}</p>`;
}

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${String(character.charCodeAt(0))};`);
}

async function reveal({ uri, range: { start } }: Location): Promise<void> {
  const selection = new vscode.Range(start.line, start.character, start.line, start.character);
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { selection });
}
