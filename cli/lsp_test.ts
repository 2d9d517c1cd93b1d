import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { CancellationTokenSource } from "vscode-languageserver";
import { Client } from "../testing/lsp.ts";
import { gmshOf, jitteredGrid } from "../testing/meshes.ts";
import { command, DYN, dyn, inFolder, needs } from "../testing/outside.ts";

const MODEL = `model "😀 test"
use "my soils.dyn"
physics wave
mesh "a mesh.msh" { unit = 1 m }
region near where x < 0.5 m { ρ_b0 = 0.5 }
fix u on left
load traction = 1 kPa * half_sine(t, T) on right
time { until = 1 s }
probe mid = u at (0.5 m, 0.5 m)
`;
const MESH = gmshOf(jitteredGrid("quad4", [4, 4], () => 0.5));
const FILES = {
  "m.dyn": MODEL,
  "my soils.dyn": "let T = 500 ms\nmaterial clay {\n  density = 2 Mg/m^3\n  modulus = 200 kPa\n}\n",
  "a mesh.msh": MESH,
};

function withServer(name, work) {
  Deno.test(name, { sanitizeOps: false, sanitizeResources: false }, () =>
    inFolder(FILES, async (folder) => {
      const client = await new Client(folder).start();
      try {
        await work(client, folder);
        assertEquals([await client.stop(), client.logs], [0, []]);
      } finally {
        client.child.kill();
      }
    }));
}

withServer(
  "diagnostics follow incremental edits, in UTF-16 columns and with CRLF, and a quick fix mends them",
  async (client) => {
    await client.open("m.dyn", MODEL.replaceAll("\n", "\r\n"));
    await client.diagnostics("m.dyn");
    await client.edit("m.dyn", "region near", 'region "😀ρ"');
    await client.edit("m.dyn", "= 0.5 }", "= 0.5, speed = 3 kN }");
    const [{ range }] = await client.diagnostics("m.dyn", "dimension");
    assertEquals(range, { start: { line: 4, character: 51 }, end: { line: 4, character: 55 } });
    const [{ edit }] = await client.ask("codeAction", "m.dyn", "3 k|N", { context: { diagnostics: [] } });
    assertEquals(edit.changes[client.uri("m.dyn")], [{ range, newText: "3 m/s" }]);
    await client.edit("m.dyn", ", speed = 3 kN", "");
    await client.diagnostics("m.dyn");
  },
);

withServer("facts from the mesh arrive as hints, completions and warnings", async (client) => {
  await client.open("m.dyn");
  const hints = (await client.ask("inlayHint", "m.dyn")).map(({ position, label }) => `${position.line} ${label}`);
  assertEquals(hints, ["3 25 unknowns", "7 step 25 ms, 40 steps", "4 8 cells, Ω 2"]);
  assertEquals((await client.ask("completion", "m.dyn", "on |left")).map(({ label }) => label), [
    "left",
    "right",
    "bottom",
    "top",
    "outline",
  ]);
  await client.edit("m.dyn", "half_sine(t, T)", "sin(t * 100 Hz)");
  await client.diagnostics("m.dyn", "coarse-mesh");
  await client.edit("m.dyn", "sin(t * 100 Hz) on right\ntime {", "1 on right\nintegrator rk4\ntime { step = 0.1 s,");
  await client.diagnostics("m.dyn", "unused", "unstable");
});

withServer("a changed mesh, a changed used file and an unsaved one all count", async (client, folder) => {
  await client.open("m.dyn");
  await client.ask("inlayHint", "m.dyn");
  Deno.writeTextFileSync(`${folder}/a mesh.msh`, MESH.replace('"left"', '"lift"'));
  await client.diagnostics("m.dyn", "unknown-name");
  Deno.writeTextFileSync(`${folder}/a mesh.msh`, MESH);
  Deno.writeTextFileSync(`${folder}/my soils.dyn`, FILES["my soils.dyn"].replace("kPa", "kN"));
  const [{ relatedInformation }] = await client.diagnostics("m.dyn", "dimension");
  assertEquals(relatedInformation[0].location.uri, client.uri("my soils.dyn"));
  await client.open("my soils.dyn", FILES["my soils.dyn"]);
  await client.diagnostics("m.dyn");
  await client.diagnostics("my soils.dyn");
});

withServer(
  "definition, references and rename cross `use`, also to a model that is not open",
  async (client, folder) => {
    await client.open("my soils.dyn");
    const { changes } = await client.ask("rename", "my soils.dyn", "let |T", { newName: "duration" });
    assertEquals(Object.entries(changes).map(([uri, [{ range }]]) => [uri, range.start.line]), [[
      client.uri("my soils.dyn"),
      0,
    ], [client.uri("m.dyn"), 6]]);
    for (const newName of ["t", "mid", "half_sine", "a b"]) {
      assert(
        await client.ask("rename", "my soils.dyn", "let |T", { newName }).then(() => false, () => true),
        newName,
      );
    }
    await client.open("m.dyn");
    assertEquals((await client.ask("definition", "m.dyn", "t, |T"))[0].uri, client.uri("my soils.dyn"));
    assertEquals(
      (await client.ask("references", "m.dyn", "t, |T", { context: { includeDeclaration: true } })).length,
      2,
    );
    assertStringIncludes((await client.ask("hover", "m.dyn", "t, |T")).contents.value, "= 0.5 s: a time");
    assertEquals((await client.ask("signatureHelp", "m.dyn", "t, |T")).activeParameter, 1);
    assertEquals((await client.ask("documentSymbol", "my soils.dyn")).map(({ name }) => name), ["T", "clay"]);
    assertEquals(await client.ask("foldingRange", "my soils.dyn"), [{ startLine: 1, endLine: 3 }]);
    assertEquals((await client.ask("semanticTokens/full", "my soils.dyn")).data.slice(0, 10), [
      0,
      0,
      3,
      0,
      0,
      0,
      4,
      1,
      1,
      1,
    ]);
    await client.edit("m.dyn", "fix u on", "fix  u   on");
    assertEquals(
      (await client.ask("formatting", "m.dyn", "|", { options: {} }))[0].newText,
      Deno.readTextFileSync(`${folder}/m.dyn`),
    );
  },
);

withServer("slow facts can be cancelled, hold up no other request, and give way to the next edit", async (client) => {
  const slow = "sum(i = 1..30000, sum(j = 1..30000, sin(i * j * x / 1 m))) < 1";
  await client.open("m.dyn", MODEL.replace("x < 0.5 m", slow));
  const source = new CancellationTokenSource();
  const hints = client.connection.sendRequest("textDocument/inlayHint", client.at("m.dyn"), source.token).catch((
    { code },
  ) => code);
  await new Promise((resolve) => setTimeout(resolve, 1500));
  assertStringIncludes((await client.ask("hover", "m.dyn", "physics w|ave")).contents.value, "scalar wave");
  source.cancel();
  assertEquals(await hints, -32800);
  await client.edit("m.dyn", slow, "x < 0.25 m");
  assertEquals((await client.ask("inlayHint", "m.dyn")).at(-1).label, "4 cells, Ω 2");
});

Deno.test("the server ends with status 1 when its input closes without a shutdown", {
  sanitizeOps: false,
  sanitizeResources: false,
}, async () => {
  const client = await new Client(".").start();
  client.child.stdin.end();
  assertEquals(await client.exited, 1);
});

Deno.test("Neovim gets diagnostics and hover", needs("nvim", "--version"), () => {
  const script = `
    vim.cmd("edit m.dyn")
    local id = vim.lsp.start_client({ name = "dyn", cmd = vim.json.decode([=[${
    JSON.stringify([Deno.execPath(), ...DYN, "lsp", "--stdio"])
  }]=]), root_dir = vim.fn.getcwd() })
    vim.lsp.buf_attach_client(0, id)
    vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end)
    local at = { textDocument = vim.lsp.util.make_text_document_params(), position = { line = 4, character = 31 } }
    io.stdout:write(vim.diagnostic.get(0)[1].message, "\\n", vim.lsp.buf_request_sync(0, "textDocument/hover", at, 60000)[id].result.contents.value)`;
  return inFolder({ ...FILES, "m.dyn": MODEL.replace("1 kPa", "1 kN"), "check.lua": script }, (folder) => {
    const { out, err } = command(
      "nvim",
      ["--headless", "--clean", "-n", "-c", "luafile check.lua", "-c", "qa!"],
      folder,
    );
    assertMatch(out, /`traction` is a pressure, but this is a force[^]*Numerical damping/, err);
  });
});

Deno.test("`fmt` rewrites a model, `--check` only tells, and a syntax error leaves the file alone", () =>
  inFolder({ "a.dyn": "let  a=1m#one\n", "b.txt": "let a = (" }, (folder) => {
    assertEquals([["--check"], [], ["--check"], ["b.txt"]].map((args) => dyn(folder, "fmt", ...args).code), [
      1,
      0,
      0,
      2,
    ]);
    assertEquals(["a.dyn", "b.txt"].map((name) => Deno.readTextFileSync(`${folder}/${name}`)), [
      "let a = 1 m  #one\n",
      "let a = (",
    ]);
  }));
