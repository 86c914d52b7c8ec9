// The packaged extension in real VS Code. The steps share one session, as a user's would.

import assert from "node:assert/strict";
import { copyFile, mkdtemp, readFile, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { test, type TestContext } from "node:test";

import { type CodeServer, startCodeServer, writeJson } from "./code-server";
import { Editor, eventually, launchBrowser } from "./editor";

const { HOLDS_VSIX: vsix, HOLDS_RESULTS: results } = process.env;
assert.ok(vsix && results, "run this test with `cargo xtask vscode`");

/** The usual budget ends before its only run does. */
const LONG_RUN = `void churn(void) {
    unsigned h = 1;
    for (int i = 0; i < 2000000; i++)
        h = h * h * h + i;
    assert(h == 4);
}
`;

/** Some hundreds of these keep the server busy for minutes. */
function slow(index: number): string {
  const body = `unsigned h = ${String(index)}; for (int i = 0; i < 9000000; i++) h = h * h * h + i;`;
  return `void slow${String(index)}(void) { ${body} assert(h == 4); }`;
}

async function openSum(
  context: TestContext,
  vsix: string,
  results: string,
): Promise<[Editor, CodeServer, string]> {
  const home = await mkdtemp(join(tmpdir(), "holds-"));
  const cleanUps: (() => Promise<void>)[] = [() => rm(home, { recursive: true, maxRetries: 5 })];
  context.after(async () => {
    for (const cleanUp of cleanUps.reverse()) await cleanUp();
  });
  // If a workspace could choose the server, nothing below would work.
  await writeJson(join(home, "project/.vscode/settings.json"), {
    "holds.serverPath": join(home, "absent"),
    // This one would get a warning if it reached the server.
    "holds.effort": 0,
  });
  const file = join(home, "project/sum.c");
  await copyFile(join(import.meta.dirname, "sum.c"), file);
  const server = await startCodeServer(home, vsix, join(results, "code-server.log"));
  cleanUps.push(() => server.stop());
  const browser = await launchBrowser();
  cleanUps.push(() => browser.close());
  return [await Editor.open(browser, server, file), server, file];
}

await test("holds in VS Code", async (context) => {
  const [editor, server, file] = await openSum(context, vsix, results);
  // A step builds on those before it, so after a failure the rest are skipped.
  let broken = false;
  const step = (name: string, body: () => Promise<void>): Promise<void> =>
    context.test(name, { skip: broken }, async () => {
      broken = true;
      try {
        await body();
        broken = false;
      } finally {
        const path = join(results, `${name.replaceAll(" ", "-")}.png`);
        await editor.page.screenshot({ path, scale: "css", timeout: 0 });
      }
    });
  const expectSquiggles = (count: number): Promise<void> =>
    eventually(async () => {
      assert.equal(await editor.squiggles.count(), count);
    });
  const expectOnLine = (line: string, pattern: RegExp): Promise<void> =>
    eventually(async () => {
      assert.match(await editor.line(line), pattern);
    });

  const expectMarks = (...marks: string[]): Promise<void> =>
    eventually(async () => {
      assert.deepEqual(await editor.marks(), marks);
    });
  const expectText = (read: () => Promise<string>, pattern: RegExp): Promise<void> =>
    eventually(async () => {
      assert.match(await read(), pattern);
    });
  const expectStatus = (pattern: RegExp): Promise<void> =>
    expectText(async () => (await editor.status.innerText()).replace(/\s+/g, " ").trim(), pattern);
  const expectFacts = (pattern: RegExp): Promise<void> =>
    expectText(() => editor.facts.locator("body").innerText(), pattern);
  const inBothThemes = async (name: string): Promise<void> => {
    for (const theme of ["light", "dark"] as const) {
      await editor.setTheme(theme);
      await eventually(() => editor.marks());
      const style = '.cursors-layer, [id="status.workspaceTrust"] { display: none !important }';
      await editor.page.screenshot({
        path: join(results, `${name}-${theme}.png`),
        style,
        timeout: 0,
      });
    }
  };
  const sum = await readFile(file, "utf8");
  const write = (text: string): Promise<void> => eventually(() => editor.replaceAll(text));
  const reset = async (): Promise<void> => {
    await write(sum);
    await expectStatus(/^holds 1 proved 1 failed$/);
  };

  await step("marks the proved assert and the false one", async () => {
    await expectOnLine("s >= 0);", /✓/);
    await expectOnLine("for (", /2\*s == /);
    await expectSquiggles(1);
    assert.doesNotMatch(await editor.line("s != 10"), /✓/);
    await expectMarks("proved", "fails");
    await expectStatus(/^holds 1 proved 1 failed$/);
    await expectText(() => editor.lenses.innerText(), /O\(n\)/);
  });

  await step("takes no risky setting from an untrusted workspace", async () => {
    await eventually(() =>
      editor.page.locator(".statusbar").getByText("Restricted Mode").waitFor(),
    );
    assert.doesNotMatch(await editor.notifications(), /holds/);
  });

  await step("shows the facts at the cursor", async () => {
    await eventually(() => editor.status.click());
    await eventually(() => editor.clickOn("s += i", "s"));
    await expectFacts(/values on line 4[^]*loop invariant 2\*s == [^]*ensures n >= 0/i);
  });

  await step("shows the summary and the failing run on hover", async () => {
    await expectText(() => editor.hoverOver("int sum(", "sum"), /2\*\\result == /);
    await expectText(() => editor.hoverOver("s != 10", "assert"), /fails for n = 4/);
    await inBothThemes("summary");
  });

  await step("applies settings at once", async () => {
    await server.setMachineSettings({
      "holds.hintDensity": "verdicts",
      "holds.failsSeverity": "warning",
      "holds.gutterMarks": false,
      "holds.checks": ["overflow"],
      "holds.effort": 2,
    });
    await expectOnLine("for (", /i\+\+\)$/);
    await expectOnLine("s >= 0);", /✓/);
    await eventually(() => editor.page.locator(".squiggly-warning").first().waitFor());
    await expectMarks();
    await expectStatus(/^holds \d proved (\d failed \d unknown|[2-9] failed)$/);
    await server.setMachineSettings({});
    await expectStatus(/^holds 1 proved 1 failed$/);
  });

  await step("marks results as stale until a save", async () => {
    await server.setMachineSettings({ "holds.run": "onSave", "holds.codeLens": false });
    await eventually(async () => {
      assert.equal(await editor.lenses.count(), 0);
    });
    await write(sum.replace("s += i", "s += 4"));
    await expectMarks("stale-proved", "stale-fails");
    await expectStatus(/paused 0 proved 2 pending$/);
    await expectOnLine("s >= 0);", /…$/);
    await expectSquiggles(0);
    await inBothThemes("stale");
    await expectMarks("stale-proved", "stale-fails");
    await editor.page.keyboard.press("Control+s");
    await expectMarks("proved", "proved");
  });

  await step("checks by hand", async () => {
    await server.setMachineSettings({ "holds.run": "manual" });
    await eventually(() => editor.lenses.waitFor());
    await write(sum.replace("s += i", "s += 5"));
    await editor.page.keyboard.press("Control+s");
    await expectStatus(/paused/);
    await eventually(() => editor.runCommand("holds: Check Now"));
    await expectMarks("proved", "fails");
    await server.setMachineSettings({});
  });

  await step("leaves syntax errors to the compiler", async () => {
    await write(sum.replace("int s = 0;", "int s = 0 +;"));
    await eventually(() => editor.page.locator(".squiggly-hint").first().waitFor());
    await expectSquiggles(0);
  });

  await step("shows progress and cancels", async () => {
    await write(Array.from({ length: 600 }, (_, index) => slow(index)).join("\n"));
    const progress = editor.page.locator(".statusbar-item", { hasText: /holds: \d+ left/ });
    await eventually(async () => {
      await progress.click();
      await editor.page.getByRole("button", { name: "Cancel", exact: true }).click();
    });
    await expectStatus(/paused .* pending$/);
    await eventually(() => progress.waitFor({ state: "hidden" }));
  });

  await step("tries harder on a function", async () => {
    await write(LONG_RUN);
    await expectStatus(/^holds 0 proved 1 unknown$/);
    await eventually(() => editor.runCommand("holds: Try Harder on This Function"));
    await expectStatus(/^holds 0 proved 1 failed$/);
  });

  const actions: [line: string, word: string, title: string, result: RegExp][] = [
    ["i++", "for", "Insert loop invariants as ACSL", /loop invariant 2\*s == /],
    ["i++", "for", "Insert loop invariants as asserts", /assert\(.*\bi\b.*\);/],
    ["int sum(", "sum", "Insert the contract of sum", /ensures n >= 0 ==> /],
    ["int sum(", "sum", "Annotate this file", /ensures [^]*loop invariant /],
    ["s != 10", "assert", "Insert assert(", /assert\(n > \d+\);/],
    ["s != 10", "assert", "Suppress this finding", /\/\/ holds: /],
  ];
  for (const [line, word, title, result] of actions) {
    await step(`applies ${title.replace("(", "")}`, async () => {
      await reset();
      await eventually(async () => {
        await editor.clickOn(line, word);
        await editor.applyCodeAction(title, title.startsWith("Annotate") ? "source" : "quick");
      });
      await expectText(async () => {
        await editor.page.keyboard.press("Control+s");
        return readFile(file, "utf8");
      }, result);
    });
  }

  await step("says why the server cannot start", async () => {
    await reset();
    await server.setMachineSettings({ "holds.serverPath": `${file}.absent` });
    await expectText(
      () => editor.notifications(),
      /holds could not start: .*absent does not exist/,
    );
    await expectSquiggles(0);
    await expectMarks();
    await expectStatus(/not running/);
  });

  await step("restarts on command", async () => {
    await symlink(await server.bundledServer(), `${file}.absent`);
    await eventually(() => editor.runCommand("holds: Restart Server"));
    await expectSquiggles(1);
    await eventually(() => editor.runCommand("Notifications: Clear All Notifications"));
  });

  await step("clears the squiggle after a fix", async () => {
    await eventually(() => editor.selectWord("s != 10", "10"));
    await editor.page.keyboard.type("-1");
    await expectOnLine("s != -1", /✓/);
    await expectSquiggles(0);
  });

  await step("shows the call stacks to a line", async () => {
    await editor.page.keyboard.press("Control+End");
    await editor.page.keyboard.insertText("int four(void) { return sum(4); }");
    await expectOnLine("four", /sum\(4\)/);
    await eventually(async () => {
      await editor.clickOn("int s = 0", "0");
      await editor.runCommand("holds: Show Call Stacks to This Line");
      await editor.stackRow("in sum with n == 4").waitFor();
      await editor.page.getByText("2 call stacks may reach sum.c:2 in sum").waitFor();
    });
    await eventually(async () => {
      await editor.stackRow("four calls sum").click();
      assert.match(await editor.cursor(), /Col 25/);
    });
  });

  await step("writes a reproducer", async () => {
    await eventually(() => editor.runCommand("View: Toggle Panel Visibility"));
    await reset();
    await eventually(async () => {
      await editor.clickOn("s != 10", "assert");
      await editor.applyCodeAction("Write a reproducer");
    });
    const reproducer = join(dirname(file), ".holds/sum-6.c");
    await expectText(() => readFile(reproducer, "utf8"), /\(sum\)\(4\);/);
  });

  await step("walks through an example", async () => {
    await eventually(() => editor.runCommand("holds: Get Started"));
    const open = editor.page.getByRole("button", { name: "Open the Example" });
    await eventually(() => editor.webview(0).getByText("A verdict on every assert").waitFor());
    await editor.page.screenshot({ path: join(results, "walkthrough.png"), timeout: 0 });
    await eventually(() => open.click());
    await expectStatus(/^holds 1 proved 1 failed 1 unknown$/);
  });

  await step("explains an unknown check", async () => {
    await eventually(() => editor.clickOn("h <= n", "assert"));
    await expectFacts(/cannot prove h <= n[^]*:18: floating point is used here[^]*help: /);
    await expectText(() => editor.hoverOver("h <= n", "assert"), /floating point is used here/);
    await inBothThemes("unknown");
    // The panel drops a click that comes while it loads again.
    await expectText(async () => {
      if ((await editor.cursor()).includes("Ln 19,")) await editor.facts.getByRole("link").click();
      return editor.cursor();
    }, /Ln 18,/);
  });
});
