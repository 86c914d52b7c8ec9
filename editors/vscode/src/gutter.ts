// Gutter marks: each line's worst verdict. One from before an edit is drawn grey and dashed.

import * as vscode from "vscode";

import type { Check, Verdict, Verdicts } from "./verdicts";

const GUTTER_SETTING = "holds.gutterMarks";

/** A later one hides an earlier one on the same line. Each has an icon in `media/marks`. */
const MARKS = [
  "proved",
  "stale-proved",
  "pending",
  "stale-unknown",
  "stale-fails",
  "unknown",
  "fails",
] as const;
type Mark = (typeof MARKS)[number];

const CURRENT: Partial<Record<Verdict, Mark>> = {
  proved: "proved",
  pending: "pending",
  unknown: "unknown",
  fails: "fails",
};
const STALE: Partial<Record<Verdict, Mark>> = {
  proved: "stale-proved",
  pending: "pending",
  unknown: "stale-unknown",
  fails: "stale-fails",
};

export function showGutter(root: vscode.Uri, verdicts: Verdicts): vscode.Disposable {
  const types = MARKS.map((mark) => {
    const gutterIconPath = vscode.Uri.joinPath(root, "media", "marks", `${mark}.svg`);
    const type = vscode.window.createTextEditorDecorationType({
      gutterIconPath,
      gutterIconSize: "75%",
    });
    return { mark, type };
  });
  const update = (): void => {
    const isWanted = vscode.workspace.getConfiguration().get<boolean>(GUTTER_SETTING, true);
    for (const editor of vscode.window.visibleTextEditors) {
      const report = isWanted ? verdicts.of(editor.document) : undefined;
      const lines = [...marksByLine(report?.checks ?? [], report?.isCurrent ?? false)];
      for (const { mark, type } of types) {
        const marked = lines.filter(([, its]) => its === mark);
        const ranges = marked.map(([line]) => new vscode.Range(line, 0, line, 0));
        editor.setDecorations(type, ranges);
      }
    }
  };
  return vscode.Disposable.from(
    ...types.map(({ type }) => type),
    verdicts.onDidChange(update),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(GUTTER_SETTING)) update();
    }),
  );
}

function marksByLine(checks: Check[], isCurrent: boolean): Map<number, Mark> {
  const lines = new Map<number, Mark>();
  for (const { range, verdict, earlier } of checks) {
    const mark = isCurrent && earlier === null ? CURRENT[verdict] : STALE[earlier ?? verdict];
    const other = lines.get(range.start.line);
    if (mark !== undefined && (other === undefined || MARKS.indexOf(mark) > MARKS.indexOf(other))) {
      lines.set(range.start.line, mark);
    }
  }
  return lines;
}
