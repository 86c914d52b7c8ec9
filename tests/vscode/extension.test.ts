// The packaged extension in real VS Code. The steps share one session, as a user's would.

import assert from "node:assert/strict";
import { copyFile, mkdtemp, readFile, rm, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test, type TestContext } from "node:test";

import { type CodeServer, startCodeServer, writeJson } from "./code-server";
import { Editor, eventually, launchBrowser } from "./editor";

const { HOLDS_VSIX: vsix, HOLDS_RESULTS: results } = process.env;
assert.ok(vsix && results, "run this test with `cargo xtask vscode`");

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

  await step("marks the proved assert and the false one", async () => {
    await expectOnLine("s >= 0);", /✓/);
    await expectOnLine("for (", /2\*s == /);
    await expectSquiggles(1);
    assert.doesNotMatch(await editor.line("s != 10"), /✓/);
  });

  await step("shows the summary on hover", () =>
    eventually(async () => {
      assert.match(await editor.hoverOver("int sum(", "sum"), /2\*\\result == /);
      await editor.photographCode(join(results, "summary.png"));
    }),
  );

  await step("applies a setting at once", async () => {
    await server.setMachineSettings({ "holds.inlayHints": false });
    await expectOnLine("s >= 0);", /\);$/);
    await server.setMachineSettings({});
    await expectOnLine("s >= 0);", /✓/);
  });

  await step("says why the server cannot start", async () => {
    await server.setMachineSettings({ "holds.serverPath": `${file}.absent` });
    await eventually(async () => {
      assert.match(await editor.notifications(), /holds could not start: .*absent does not exist/);
    });
    await expectSquiggles(0);
  });

  await step("restarts on command", async () => {
    await symlink(await server.bundledServer(), `${file}.absent`);
    await eventually(() => editor.runCommand("holds: Restart Server"));
    await expectSquiggles(1);
  });

  await step("inserts the loop invariants", async () => {
    await eventually(async () => {
      await editor.clickOn("i++", "for");
      await editor.applyCodeAction("Insert loop invariants");
    });
    await eventually(async () => {
      await editor.page.keyboard.press("Control+s");
      assert.match(
        await readFile(file, "utf8"),
        /\n {4}\/\*@[^]*loop invariant 2\*s == [^]*\*\/\n {4}for /,
      );
    });
  });

  await step("clears the squiggle after a fix", async () => {
    await expectSquiggles(1);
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
});
