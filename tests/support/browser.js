import { chromium } from "playwright-core";
import { findOnPath, systemTool } from "./system.js";

/**
 * Headless Chromium: the one that $CHROMIUM names, else the system's.
 * @param {import("playwright-core").LaunchOptions} [options]
 */
export async function launchBrowser(options = {}) {
  const executablePath =
    process.env.CHROMIUM ??
    findOnPath("chromium-browser") ??
    findOnPath("google-chrome") ??
    (await systemTool("chromium", "chromium"));
  return chromium.launch({ executablePath, ...options });
}
