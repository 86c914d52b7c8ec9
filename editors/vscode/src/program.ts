// Finds the server program. A workspace has no say in which one runs.

import { execFile } from "node:child_process";
import { isAbsolute } from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

export const SERVER_PATH_SETTING = "holds.serverPath";
const PROBE_TIMEOUT_MS = 30_000;

/** The path of a program that is known to start. Otherwise throws an error that names the cause. */
export async function findProgram(context: vscode.ExtensionContext): Promise<string> {
  const configured = vscode.workspace
    .getConfiguration()
    .get<string>(SERVER_PATH_SETTING, "")
    .trim();
  // A relative path would be looked up in the workspace.
  if (configured !== "" && !isAbsolute(configured)) {
    throw new Error(`${SERVER_PATH_SETTING} must be an absolute path, and is "${configured}".`);
  }
  const program = configured === "" ? context.asAbsolutePath("server/holds") : configured;
  try {
    await promisify(execFile)(program, ["--version"], { timeout: PROBE_TIMEOUT_MS });
  } catch (error) {
    throw new Error(`${program} ${cause(error as ProbeFailure)}`, { cause: error });
  }
  return program;
}

interface ProbeFailure {
  code?: string | number | null;
  stderr?: string;
}

function cause({ code, stderr }: ProbeFailure): string {
  switch (code) {
    case "ENOENT":
      return "does not exist.";
    case "EACCES":
      return "is not an executable file.";
    default: {
      const complaint = stderr?.trim().split("\n")[0];
      return complaint ? `does not run: ${complaint}` : "does not answer to --version.";
    }
  }
}
