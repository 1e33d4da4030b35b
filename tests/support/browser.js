import { chromium } from "playwright-core";
import { findChromium } from "../../scripts/debian.js";

/** @param {import("playwright-core").LaunchOptions} [options] */
export async function launchBrowser(options = {}) {
  return chromium.launch({ executablePath: await findChromium(), ...options });
}
