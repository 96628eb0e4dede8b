import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { chromium } from "playwright-core";

function onPath() {
  return process.env.PATH.split(delimiter)
    .flatMap((folder) => ["chromium", "chromium-browser", "google-chrome"].map((name) => join(folder, name)))
    .find(existsSync);
}

/** The browser that `CHROMIUM` names, or one on the PATH. As root it installs Debian's if there is none. */
function executablePath() {
  if (process.env.CHROMIUM) return process.env.CHROMIUM;
  if (!onPath() && process.getuid?.() === 0) {
    execFileSync("apt-get", ["update", "-qq"]);
    execFileSync("apt-get", ["install", "-yqq", "--no-install-recommends", "chromium"], { stdio: "ignore" });
  }
  if (!onPath()) throw new Error("These tests need Chromium: install it, or set CHROMIUM to its path");
  return onPath();
}

export function launchChromium() {
  return chromium.launch({
    executablePath: executablePath(),
    args: [
      "--disable-gpu",
      "--disable-quic",
      "--disable-background-networking",
      "--disable-component-update",
    ],
  });
}
