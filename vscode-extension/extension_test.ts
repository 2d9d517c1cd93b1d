// The built package in real VS Code, which code-server serves on loopback. `-- --shot=FILE` keeps a picture.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { inProject } from "../testing/models.ts";
import { command, inFolder, needs } from "../testing/outside.ts";

const MODEL = `model "A pulse crosses a joint"

physics wave
mesh rectangle { size = (2 m, 1 m), cells = (100, 50) }

material soft { density = 1 Mg/m^3, modulus = 1 GN }
material stiff { density = 2 Mg/m^3, speed = 2 km/s }
region all { material = soft }
region lens where hypot(x - 1 m, y) < 0.5 m {
  material = stiff

}

load traction = 1 MPa * ricker(t, 4 kHz, 0.3 ms) on left
absorb on right
time { until = 2.4 ms }

probe far = velocity at (1.8 m, 0.2 m)
save velocity every 50 us
`;

const SETTINGS = {
  "dyn.path": inProject(""),
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Dark Modern",
  "security.workspace.trust.startupPrompt": "never",
  "editor.minimap.enabled": false,
  "editor.fontSize": 13,
  "extensions.autoUpdate": false,
  "extensions.autoCheckUpdates": false,
  "telemetry.telemetryLevel": "off",
  "files.autoSave": "off",
};

/** Starts the editor's server, and gives its address. */
async function serve(args) {
  const flags = ["--auth=none", "--bind-addr=127.0.0.1:0", "--disable-telemetry", "--disable-update-check"];
  const child = new Deno.Command("code-server", {
    args: [...args, ...flags],
    // Unless it is started as from a terminal, the editor takes the PATH of a login shell, which may lack this `deno`.
    env: { EXTENSIONS_GALLERY: "{}", VSCODE_CLI: "1" },
    stdout: "piped",
    stderr: "null",
  }).spawn();
  const address = Promise.withResolvers();
  child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(
    new WritableStream({ write: (text) => text.match(/http:\/\/127[\d.:]+/)?.forEach(address.resolve) }),
  );
  child.status.then(() => address.reject(new Error("code-server ended")));
  return { child, address: await address.promise };
}

async function work(page, folder) {
  const line = (text) => page.locator(".view-line", { hasText: text }).first();
  const palette = async (text) => {
    await page.keyboard.press("F1");
    await page.locator(".quick-input-box input").fill(`>${text}`);
    await page.locator(".quick-input-list .monaco-list-row", { hasText: text }).first().click();
  };
  await page.getByRole("treeitem", { name: "joint.dyn" }).dblclick();
  await page.locator(".squiggly-error").first().waitFor();
  assertEquals(await page.locator(".codelens-decoration a").count(), 0, "An untrusted workspace offers no run");

  await line("modulus").getByText("GN").click();
  await page.locator(".lightBulbWidget, .gutter-lightbulb, [class*=gutter-lightbulb]").first().waitFor();
  // On a busy machine the menu may not open at the first asking.
  for (let tries = 1;; tries++) {
    await page.keyboard.press("Control+.");
    const failure = await page.getByText("Change to 1 GPa").waitFor({ timeout: 10_000 }).catch((error) => error);
    if (!failure) break;
    if (tries === 6) throw failure;
    await page.keyboard.press("Escape");
    await line("modulus").getByText("GN").click();
  }
  await page.keyboard.press("Enter");
  await page.locator(".squiggly-error").waitFor({ state: "detached" });

  await line(/material\s=\sstiff/).click();
  await page.keyboard.press("ArrowDown");
  await page.keyboard.type("  rho_");
  await page.locator(".suggest-widget .monaco-list-row", { hasText: "rho_b0" }).waitFor();
  await page.keyboard.press("Enter");
  await page.keyboard.type("0.8");
  await page.keyboard.press("Control+s");
  await line(/5,151\sunknowns/).waitFor();

  await palette("Manage Workspace Trust");
  await page.getByRole("button", { name: /^Trust/ }).first().click();
  await page.locator(".workspace-trust-editor.trusted").waitFor();
  await palette("View: Close Editor");
  await page.keyboard.press("Control+b");
  await page.locator(".codelens-decoration a", { hasText: "Run" }).click();
  const report = page.frameLocator("iframe.webview").frameLocator("#active-frame");
  await report.locator("#view canvas").waitFor();
  assertEquals(await report.locator("h1").textContent(), "A pulse crosses a joint");
  for (const text of ["modulus = 1 GPa }", "  rho_b0 = 0.8\n"]) {
    assertStringIncludes(Deno.readTextFileSync(`${folder}/my models/joint.dyn`), text);
  }
  await palette("View: Toggle Panel Visibility");
  await page.mouse.move(400, 650);
}

const OPTIONS = {
  ...needs("code-server", "--version", "--config=/dev/null"),
  sanitizeOps: false,
  sanitizeResources: false,
};

Deno.test(
  "VS Code underlines a wrong unit, mends it, completes a property, runs the model and shows its report",
  OPTIONS,
  () =>
    inFolder({ "config.yaml": "auth: none" }, async (folder) => {
      for (const name of ["my models", "data/User"]) Deno.mkdirSync(`${folder}/${name}`, { recursive: true });
      Deno.writeTextFileSync(`${folder}/my models/joint.dyn`, MODEL);
      Deno.writeTextFileSync(`${folder}/data/User/settings.json`, JSON.stringify(SETTINGS));
      const args = [
        `--config=${folder}/config.yaml`,
        `--user-data-dir=${folder}/data`,
        `--extensions-dir=${folder}/extensions`,
      ];
      assertEquals(command(Deno.execPath(), ["task", "package"], inProject("")).code, 0);
      assertStringIncludes(
        command("code-server", [...args, "--install-extension", inProject("dist/dyn.vsix")]).out,
        "successfully installed",
      );

      const { child, address } = await serve(args);
      const browser = await (await import("../testing/browser.ts")).openBrowser();
      const page = await browser.newPage({ viewport: { width: 1600, height: 760 }, colorScheme: "dark" });
      try {
        page.setDefaultTimeout(90_000);
        await page.goto(`${address}/?folder=${encodeURIComponent(`${folder}/my models`)}`);
        await work(page, folder);
      } finally {
        const path = Deno.args.find((arg) => arg.startsWith("--shot="))?.slice(7);
        if (path) await page.waitForTimeout(1500).then(() => page.screenshot({ path }));
        await browser.close();
        child.kill();
        await child.status;
      }
    }),
);
