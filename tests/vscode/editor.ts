// What a user does and sees in the editor. Every wait is for a condition, never for a time.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { setTimeout as pause } from "node:timers/promises";
import {
  type Browser,
  chromium,
  type FrameLocator,
  type Locator,
  type Page,
} from "playwright-core";

import type { CodeServer } from "./code-server";

/** Only a broken run waits this long. */
const GIVE_UP_MS = 90_000;
/** After this, an action that the editor dropped is tried again. */
const ATTEMPT_MS = 4_000;
const POLL_MS = 200;
/** How much of a pasted text must be in sight. Inlay hints may interrupt the rest. */
const COMPARED_LINES = 4;
const COMPARED_CHARACTERS = 16;

/** Repeats `attempt` until it does not throw. */
export async function eventually<T>(attempt: () => Promise<T>): Promise<T> {
  const deadline = Date.now() + GIVE_UP_MS;
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await pause(POLL_MS);
    }
  }
}

export function launchBrowser(): Promise<Browser> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const executablePath = folders.map((folder) => join(folder, "chromium")).find(existsSync);
  assert.ok(executablePath, "chromium is not on PATH");
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
  ];
  return chromium.launch({ executablePath, args });
}

/** The editor draws spaces as no-break spaces. */
async function textsOf(locator: Locator): Promise<string[]> {
  return (await locator.allInnerTexts()).map((text) => text.replaceAll("\u00a0", " "));
}

export class Editor {
  readonly squiggles: Locator;
  readonly status: Locator;
  readonly lenses: Locator;
  /** The page in the side panel. */
  readonly facts: FrameLocator;
  private readonly lines: Locator;
  private readonly hover: Locator;

  private constructor(readonly page: Page) {
    this.squiggles = page.locator(".editor-instance .squiggly-error");
    this.status = page.locator('[id="holds.holds.status"]');
    this.lenses = page.locator(".editor-instance .codelens-decoration");
    this.facts = this.webview(-1);
    this.lines = page.locator(".editor-instance .view-lines .view-line");
    this.hover = page.locator(".editor-instance .monaco-hover:visible");
  }

  static async open(browser: Browser, server: CodeServer, file: string): Promise<Editor> {
    const page = await browser.newPage({
      viewport: { width: 1360, height: 620 },
      colorScheme: "dark",
      deviceScaleFactor: 2,
    });
    await page.request.post(`${server.url}/login`, {
      form: { password: server.password },
      maxRedirects: 0,
    });
    const payload = JSON.stringify([
      ["openFile", `vscode-remote://${new URL(server.url).host}${file}`],
    ]);
    const query = new URLSearchParams({ folder: dirname(file), payload });
    await page.goto(`${server.url}/?${query.toString()}`, { timeout: GIVE_UP_MS });
    const editor = new Editor(page);
    await editor.lines.first().waitFor({ timeout: GIVE_UP_MS });
    page.setDefaultTimeout(ATTEMPT_MS);
    return editor;
  }

  /** The page of a webview. Those of editors come first, and the side panel is last. */
  webview(index: number): FrameLocator {
    const frame = this.page.locator("iframe.webview").nth(index);
    return frame.contentFrame().frameLocator("#active-frame");
  }

  /** The line that contains `text` as it is drawn, inlay hints included. */
  async line(text: string): Promise<string> {
    return (await textsOf(this.lines)).find((line) => line.includes(text)) ?? "";
  }

  /** The names of the gutter marks from the top down, once their pictures have loaded. */
  marks(): Promise<string[]> {
    const marks = this.page.locator(".editor-instance .glyph-margin-widgets > div");
    return marks.evaluateAll(async (all) => {
      const urls = all
        .sort((one, other) => one.getBoundingClientRect().y - other.getBoundingClientRect().y)
        .flatMap((it) => /url\("(.*)"\)/.exec(getComputedStyle(it).backgroundImage)?.[1] ?? []);
      await Promise.all(urls.map((src) => Object.assign(new Image(), { src }).decode()));
      return urls.map((url) => /([a-z-]+)\.svg/.exec(decodeURIComponent(url))?.[1] ?? url);
    });
  }

  /** Pastes, since typed text would be indented and have its brackets closed. */
  async replaceAll(text: string): Promise<void> {
    await this.page.keyboard.press("Escape");
    // A click on a line would depend on how far the text is scrolled.
    await this.page.locator(".editor-instance").getByRole("textbox").first().focus();
    await this.page.keyboard.press("Control+a");
    await this.page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.activeElement?.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }, text);
    await this.page.keyboard.press("Control+Home");
    for (const line of text.split("\n", COMPARED_LINES)) {
      await this.lines
        .filter({ hasText: line.trim().slice(0, COMPARED_CHARACTERS) })
        .first()
        .waitFor();
    }
  }

  async notifications(): Promise<string> {
    return (await textsOf(this.page.locator(".notification-list-item-message"))).join("\n");
  }

  /** The row of the call stacks that contains `text`. */
  stackRow(text: string): Locator {
    return this.page.locator(".part.panel .monaco-list-row", { hasText: text }).first();
  }

  async cursor(): Promise<string> {
    return (await textsOf(this.page.locator('[id="status.editor.selection"]'))).join("");
  }

  async hoverOver(line: string, word: string): Promise<string> {
    await this.page.mouse.move(0, 0);
    await this.hover.waitFor({ state: "hidden" });
    await this.word(line, word).hover({ force: true });
    await this.hover.waitFor();
    return (await textsOf(this.hover)).join("\n");
  }

  async clickOn(line: string, word: string): Promise<void> {
    await this.page.mouse.move(0, 0);
    await this.page.keyboard.press("Escape");
    await this.word(line, word).click({ force: true });
    // A lens that appears during the click moves the line away from under it.
    await this.page.waitForFunction((text) => {
      const cursor = document.querySelector(".editor-instance .cursor")?.getBoundingClientRect();
      return Array.from(document.querySelectorAll(".editor-instance .view-line"))
        .filter((it) => it.textContent.replaceAll("\u00a0", " ").includes(text))
        .map((it) => it.getBoundingClientRect())
        .some((box) => cursor !== undefined && Math.abs(box.y - cursor.y) < box.height / 2);
    }, line);
  }

  async selectWord(line: string, word: string): Promise<void> {
    await this.clickOn(line, word);
    await this.page.keyboard.press("Control+d");
  }

  /** Opens the code actions at the cursor, and applies the one with this title. */
  async applyCodeAction(title: string, menu: "quick" | "source" = "quick"): Promise<void> {
    await (menu === "quick"
      ? this.page.keyboard.press("Control+.")
      : this.runCommand("Source Action..."));
    const rows = this.page.locator(".action-widget .monaco-list-row");
    await rows.filter({ hasText: title }).waitFor();
    const chosen = rows.and(this.page.locator(".focused")).filter({ hasText: title });
    for (let left = await rows.count(); left > 0 && (await chosen.count()) === 0; left--) {
      await this.page.keyboard.press("ArrowDown");
    }
    await chosen.waitFor();
    await this.page.keyboard.press("Enter");
  }

  async runCommand(title: string): Promise<void> {
    await this.page.keyboard.press("Escape");
    await this.page.keyboard.press("F1");
    await this.page.locator(".quick-input-box input").fill(`>${title}`);
    await this.page
      .locator(".quick-input-list .monaco-list-row", { hasText: title })
      .first()
      .click();
  }

  /** Changes between the light theme and the dark one. */
  async setTheme(colorScheme: "light" | "dark"): Promise<void> {
    await this.page.emulateMedia({ colorScheme });
    const theme = colorScheme === "light" ? "vs" : "vs-dark";
    await this.page.locator(`.monaco-workbench.${theme}`).waitFor({ timeout: GIVE_UP_MS });
    await this.facts.locator(`body.vscode-${colorScheme}`).waitFor({ timeout: GIVE_UP_MS });
  }

  /** Acting on it takes force, since the cursor may lie over it. */
  private word(line: string, word: string): Locator {
    return this.lines.filter({ hasText: line }).getByText(word, { exact: true }).first();
  }
}
