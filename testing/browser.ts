import { type Browser, chromium } from "playwright-core";
import { command } from "./outside.ts";

/** The system's Chromium, with its own traffic turned off. */
export function openBrowser(): Promise<Browser> {
  const executablePath = command("sh", ["-c", "command -v chromium"]).out.trim();
  return chromium.launch({ executablePath, args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"] });
}
