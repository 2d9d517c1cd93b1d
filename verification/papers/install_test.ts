// The two commands of docs/install.md. The checkout is removed before the installed `dyn` runs.
import { assertEquals, assertMatch } from "@std/assert";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { copyProject, NEEDS_GIT, succeed } from "../../testing/checkout.ts";
import { Client } from "../../testing/lsp.ts";
import { inProject } from "../../testing/models.ts";
import { command, inFolder, needs } from "../../testing/outside.ts";

const OPTIONS = {
  ignore: NEEDS_GIT.ignore || needs("npm", "--version").ignore,
  sanitizeOps: false,
  sanitizeResources: false,
};
const { version } = JSON.parse(Deno.readTextFileSync(inProject("package.json")));

const SOURCES = {
  "a package"(checkout) {
    succeed(checkout, Deno.execPath(), "task", "package");
    return join(checkout, "dist", `dyn-${version}.tgz`);
  },
  "a git URL"(checkout) {
    succeed(checkout, "git", "init");
    succeed(checkout, "git", "add", ".");
    succeed(checkout, "git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "-m", "All");
    return `git+${pathToFileURL(checkout).href}`;
  },
};

const FILES = {
  "rod.dyn": Deno.readTextFileSync(inProject("examples/rod.dyn")),
  "large.dyn": `units none\nphysics wave\nmesh rectangle { size = (1, 1), cells = (160, 160) }
    material a { density = 1, speed = 1 }\nfix u on outline\ninitial u = sin(pi * x) * sin(pi * y)\ntime { until = 3 }
    probe middle = u at (0.5, 0.5)\nexpect error(middle, cos(sqrt(2) * pi * t)) < 0.1 %`,
};

for (const [name, sourceOf] of Object.entries(SOURCES)) {
  Deno.test(
    `dyn is installed from ${name}, and works in another folder`,
    OPTIONS,
    () =>
      inFolder({}, (home) =>
        inFolder(FILES, async (work) => {
          // npm cannot clone from a path with a space.
          const [checkout, prefix] = [Deno.makeTempDirSync(), join(home, "my programs")];
          const files = copyProject(checkout);
          try {
            succeed(home, "npm", "install", "--global", "--prefix", prefix, sourceOf(checkout));
          } finally {
            Deno.removeSync(checkout, { recursive: true });
          }
          const dyn = join(prefix, "bin", "dyn");
          const installed = join(succeed(home, "npm", "root", "--global", "--prefix", prefix).trim(), "dyn");
          const product = files.filter((file) => /^(api|cli|compiler|language|runtime|examples)\//.test(file));
          assertEquals(
            product.filter((file) => !/_test\.ts|\.snap/.test(file) && !existsSync(join(installed, file))),
            [],
          );
          assertEquals(succeed(work, dyn, "--version").trim(), version);

          succeed(work, dyn, "run", "rod.dyn");
          assertMatch(Deno.readTextFileSync(join(work, "rod.out", "report.html")), /uPlot/);
          assertEquals(command(dyn, ["run", "rod.dyn", "--set", "c2=1 kg"], work).code, 2);
          succeed(work, dyn, "sweep", "rod.dyn", "--vary", "c2=10 m/s,10 m/s", "--threads", "2");

          // A thread that cannot start is passed over in silence, so this one is made to speak.
          Deno.writeTextFileSync(join(installed, "runtime/threads/helper.ts"), 'console.log("a thread");', {
            append: true,
          });
          assertMatch(succeed(work, dyn, "run", "large.dyn", "--threads", "2"), /a thread/);

          const client = await new Client(work, [dyn]).start();
          try {
            await client.open("large.dyn");
            assertMatch(JSON.stringify(await client.ask("inlayHint", "large.dyn")), /25,921 unknowns/);
            await client.edit("large.dyn", "speed = 1", "sped = 1");
            await client.diagnostics("large.dyn", "unknown-property");
            assertEquals([await client.stop(), client.logs], [0, []]);
          } finally {
            client.child.kill();
          }
        })),
  );
}
