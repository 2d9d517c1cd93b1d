/// <reference types="@types/vscode" />
/** The VS Code client: it starts the bundled server, runs models, and shows their reports. */
import { spawn } from "node:child_process";
import { existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, isAbsolute, join } from "node:path";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import type * as Editor from "vscode";

declare function require(name: "vscode"): typeof Editor;
const vscode = require("vscode");

let client: LanguageClient | undefined;
let output: Editor.OutputChannel | undefined;
let panel: Editor.WebviewPanel | undefined;

function reportOf(model: string): string {
  return join(`${model.replace(/\.dyn$/i, "")}.out`, "report.html");
}

function showReport(model: string): void {
  if (!existsSync(reportOf(model))) {
    return void vscode.window.showInformationMessage("This model has no report yet: run it first.");
  }
  if (!panel) {
    panel = vscode.window.createWebviewPanel("dyn.report", "", {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
    }, { enableScripts: true, localResourceRoots: [] });
    panel.onDidDispose(() => panel = undefined);
  }
  panel.title = `Report: ${basename(model)}`;
  panel.webview.html = readFileSync(reportOf(model), "utf8");
  panel.reveal(undefined, true);
}

/** Runs a command of dyn. No shell is involved, so a file's name is never read as a command. */
async function execute(command: "run" | "check", model: string): Promise<void> {
  const path = vscode.workspace.getConfiguration("dyn").get("path", "dyn");
  const isCheckout = isAbsolute(path) && existsSync(join(path, "deno.json"));
  const [program, ...args] = isCheckout
    ? ["deno", "task", "--quiet", "--config", join(path, "deno.json"), "dyn"]
    : [path];
  const written = () => statSync(reportOf(model), { throwIfNoEntry: false })?.mtimeMs;
  const [before, channel] = [written(), output ??= vscode.window.createOutputChannel("dyn runs")];
  channel.replace("");
  channel.show(true);
  const options = {
    location: vscode.ProgressLocation.Notification,
    title: `dyn ${command} ${basename(model)}`,
    cancellable: true,
  };
  await vscode.window.withProgress(options, (progress, token) =>
    new Promise<void>((resolve) => {
      const child = spawn(program!, [...args, command, model], {
        cwd: dirname(model),
        stdio: ["ignore", "pipe", "pipe"],
      });
      for (const stream of [child.stdout, child.stderr]) {
        stream.setEncoding("utf8").on("data", (text: string) => {
          channel.append(text);
          progress.report({ message: text.match(/\d+ %, step.*/)?.[0] });
        });
      }
      // As with Ctrl-C, the run takes a checkpoint first.
      token.onCancellationRequested(() => child.kill("SIGTERM"));
      child.on("close", () => resolve()).on("error", () => {
        vscode.window.showErrorMessage(
          "dyn could not be started. Set dyn.path to the dyn command, or to a checkout of dyn with deno installed.",
        );
        resolve();
      });
    }));
  if (command === "run" && written() !== before) showReport(model);
}

/** A command on the model that is named, or else on the one in the editor. */
function onModel(name: string, act: (model: string) => unknown): Editor.Disposable {
  return vscode.commands.registerCommand(name, async (uri = vscode.window.activeTextEditor?.document.uri) => {
    if (!vscode.workspace.isTrusted) {
      return vscode.window.showWarningMessage("dyn runs models only in a trusted workspace.");
    }
    const document = uri?.scheme === "file" ? await vscode.workspace.openTextDocument(uri) : undefined;
    if (document?.languageId !== "dyn") return vscode.window.showWarningMessage("Open a saved .dyn file first.");
    await Promise.all(
      vscode.workspace.textDocuments.filter((own) => own.languageId === "dyn" && own.isDirty && !own.isUntitled).map((
        own,
      ) => own.save()),
    );
    await act(document.uri.fsPath);
  });
}

function lensesOf(document: Editor.TextDocument): Editor.CodeLens[] {
  if (!vscode.workspace.isTrusted || !/^\s*physics\b/m.test(document.getText())) return [];
  return Object.entries({ run: "Run", check: "Check", report: "Report" })
    .map(([name, title]) =>
      new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), { title, command: `dyn.${name}`, arguments: [document.uri] })
    );
}

export async function activate(context: Editor.ExtensionContext): Promise<void> {
  const trusted = new vscode.EventEmitter<void>();
  context.subscriptions.push(
    onModel("dyn.run", (model) => execute("run", model)),
    onModel("dyn.check", (model) => execute("check", model)),
    onModel("dyn.report", showReport),
    vscode.workspace.onDidGrantWorkspaceTrust(() => trusted.fire()),
    vscode.languages.registerCodeLensProvider({ language: "dyn", scheme: "file" }, {
      provideCodeLenses: lensesOf,
      onDidChangeCodeLenses: trusted.event,
    }),
  );
  const documentSelector = ["file", "untitled"].map((scheme) => ({ scheme, language: "dyn" }));
  client = new LanguageClient("dyn", { module: context.asAbsolutePath("server.js"), transport: TransportKind.stdio }, {
    documentSelector,
  });
  await client.start();
}

export function deactivate(): Promise<void> | undefined {
  return client?.stop();
}
