import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { downloadFolder } from "../servers.js";

export const run = promisify(execFile);

/** Short runs on a small machine start faster this way. */
export const JAVA_FLAGS = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Djava.net.preferIPv4Stack=true"];

/** The class path of some Maven artifacts and all that they need. Each is `group:name:version`, with `!` after one that stands alone. */
export async function fetchJars(artifacts: string[]): Promise<string> {
  const folder = downloadFolder(
    `jars-${createHash("sha256").update(artifacts.join()).digest("hex").slice(0, 12)}`,
  );
  const [draft, jars] = [join(folder, "draft"), join(folder, "jars")];
  if (!existsSync(jars)) {
    const dependencies = artifacts.map((artifact) => {
      const [group, name, version] = artifact.replace("!", "").split(":");
      const exclusions = artifact.endsWith("!")
        ? "<exclusion><groupId>*</groupId><artifactId>*</artifactId></exclusion>"
        : "";
      return `<dependency><groupId>${group}</groupId><artifactId>${name}</artifactId><version>${version}</version><exclusions>${exclusions}</exclusions></dependency>`;
    });
    const identity = "<groupId>rowkiln</groupId><artifactId>jars</artifactId><version>1</version>";
    writeFileSync(
      join(folder, "pom.xml"),
      `<project><modelVersion>4.0.0</modelVersion>${identity}<dependencies>${dependencies.join("")}</dependencies></project>`,
    );
    rmSync(draft, { recursive: true, force: true });
    await run(
      "mvn",
      ["--batch-mode", "--quiet", "dependency:copy-dependencies", `-DoutputDirectory=${draft}`],
      {
        cwd: folder,
        env: { ...process.env, MAVEN_OPTS: `${process.env.MAVEN_OPTS ?? ""} ${JAVA_FLAGS.join(" ")}` },
      },
    ).catch((error) => {
      throw new Error(
        error.code === "ENOENT" ? "These tests need Java 17 and Maven" : `Maven failed:\n${error.stdout}`,
      );
    });
    renameSync(draft, jars);
  }
  return join(jars, "*");
}
