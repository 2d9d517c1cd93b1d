import { assert, assertAlmostEquals, assertEquals, assertLess, assertStringIncludes } from "@std/assert";
import { pathToFileURL } from "node:url";
import { ELEMENTS } from "../../compiler/basis/elements.ts";
import { readyText } from "../../testing/models.ts";
import { command, dyn, inFolder, needs } from "../../testing/outside.ts";
import { execute } from "../execute.ts";
import { Film } from "./film.ts";
import { spectrumOf } from "./page/spectrum.ts";

const TITLE = "</script><img src=x onerror=alert(1)> <!-- &amp;";

function modelOf(element, cells = 3) {
  const { dimension } = ELEMENTS.get(element);
  const each = (...values) => dimension === 1 ? values[0] : `(${values.slice(0, dimension)})`;
  return `model "${TITLE}"\nunits none\nphysics solid\nparam c = 1
    mesh ${["line", "rectangle", "box"][dimension - 1]} { size = ${each(2, 3, 0.5)}, cells = ${
    each(cells, cells, 2)
  }, element = ${element} }
    material a { density = 1, vs = c, vp = 2 * c }\nregion "</script>" where x > 1 { ρ_b0 = 0.5 }
    initial u = ${
    each("2 * x", "3 * x - y", "z")
  }\ntime { step = 0.1, until = 1 }\nprobe a = mean(u)\nsave u, strain every 0.2\n`;
}

Deno.test("the spectrum of a sine peaks at its frequency, with half its amplitude times its length", () => {
  const times = Array.from({ length: 1024 }, (_, i) => i / 256);
  const [frequencies, amplitudes] = spectrumOf(times, times.map((t) => 3 * Math.sin(2 * Math.PI * 5 * t)));
  assertAlmostEquals(amplitudes[frequencies.indexOf(5)], 6, 1e-9);
  assertEquals(Math.max(...amplitudes), amplitudes[frequencies.indexOf(5)]);
});

Deno.test("the frames kept for the report do not grow with those saved", () => {
  const ready = readyText(modelOf("quad4"));
  const film = new Film(ready);
  for (let i = 0; i < 3000; i++) {
    film.add(i, [{ ...ready.plan.saves[0].fields[0], values: new Float64Array(32) }], "state");
  }
  const [{ frames }] = film.reels([], []);
  assert(frames.length > 100 && frames.length <= 201);
  assertEquals([frames[0].label, frames.at(-1).label], ["t = 0", "t = 2999"]);
});

Deno.test("the report of a large run stays under 10 MB, and says that it is thinned", () =>
  inFolder({}, async (out) => {
    const large =
      `units none\nphysics wave\nmesh rectangle { size = (1, 1), cells = (260, 260) }\nmaterial a { density = 1, speed = 1 }
      initial u = x\nintegrator central_difference\ntime { step = 0.002, until = 0.15 }\nsave u`;
    const long =
      `units none\nphysics lumped { mass = [1, 1, 1, 1], stiffness = [1, 2, 3, 4] }\nload ground = 1\ntime { step = 0.01, until = 1500 }\nprobe a = u`;
    for (const [text, note] of [[large, "saved frames"], [long, "rows of each history"]]) {
      await execute(readyText(`${text}\n#${"<".repeat(400_000)}`), { out });
      assertLess(Deno.statSync(`${out}/report.html`).size, 10e6);
      assertStringIncludes(Deno.readTextFileSync(`${out}/report.html`).match(/<p>Thinned.*/g).join(), note);
    }
  }));

const READ_BACK = `
import json, sys, meshio, vtk, xml.etree.ElementTree as xml
from vtk.util.numpy_support import vtk_to_numpy
for folder in sys.argv[1:]:
    frames = xml.parse(folder + "/fields.pvd").findall(".//DataSet")
    path = folder + "/" + frames[0].get("file")
    mesh, reader, sizes = meshio.read(path), vtk.vtkXMLUnstructuredGridReader(), vtk.vtkCellSizeFilter()
    reader.SetFileName(path)
    sizes.SetInputConnection(reader.GetOutputPort())
    sizes.Update()
    grid = sizes.GetOutput()
    measure = sum(vtk_to_numpy(grid.GetCellData().GetArray(name)).sum() for name in ("Length", "Area", "Volume"))
    bent = 0
    for cell in map(grid.GetCell, range(grid.GetNumberOfCells())):
        for edge in map(cell.GetEdge, range(cell.GetNumberOfEdges())):
            points = vtk_to_numpy(edge.GetPoints().GetData())
            if len(points) == 3: bent = max(bent, abs(points[0] + points[1] - 2 * points[2]).max())
    u = vtk_to_numpy(grid.GetPointData().GetArray("u"))
    miss = max(abs(u - mesh.point_data["u"]).max(), abs(u[:, 0] - 2 * mesh.points[:, 0]).max(), abs(mesh.point_data["strain"][:, 0] - 2).max())
    print(json.dumps([len(frames), float(measure), float(max(bent, miss)), float(mesh.point_data["strain"][:, 3].mean())]))
`;

Deno.test(
  "meshio and VTK read back every kind of cell, with its values and its volume",
  needs("/usr/bin/python3", "-c", "import meshio, vtk"),
  () =>
    inFolder({ "read.py": READ_BACK }, async (folder) => {
      const elements = [...ELEMENTS.values()].slice(1);
      for (const { name } of elements) await execute(readyText(modelOf(name)), { out: `${folder}/${name}` });
      const { out, err } = command("/usr/bin/python3", ["read.py", ...elements.map(({ name }) => name)], folder);
      assertEquals([out.trim().split("\n").length, err], [elements.length, ""]);
      out.trim().split("\n").map((line) => JSON.parse(line)).forEach((found, i) => {
        const { dimension, name } = elements[i];
        [6, [2, 6, 3][dimension - 1], 0, dimension > 1 ? 1.5 : 0].forEach((expected, j) =>
          assertAlmostEquals(found[j], expected, 1e-6, name)
        );
      });
    }),
);

Deno.test(
  "reports open in Chromium with no error and no request, and their controls work",
  { ...needs("chromium", "--version"), sanitizeOps: false, sanitizeResources: false },
  () =>
    inFolder(
      Object.fromEntries(["line2", "tri6", "hex20"].map((element) => [`${element}.dyn`, modelOf(element)])),
      async (folder) => {
        const { openBrowser } = await import("../../testing/browser.ts");
        const browser = await openBrowser();
        try {
          for (
            const args of [["run", "line2.dyn"], ["run", "tri6.dyn"], ["run", "hex20.dyn"], ["compare", "line2.dyn"], [
              "converge",
              "line2.dyn",
            ], ["sweep", "line2.dyn", "--vary", "c=1,2"]]
          ) {
            assertEquals(dyn(folder, ...args, "--out", "out").code, 0);
            const [page, heard, url] = [await browser.newPage(), [], pathToFileURL(`${folder}/out/report.html`).href];
            for (const event of ["console", "pageerror", "dialog"]) {
              page.on(event, (what) => heard.push(String(what.text?.() ?? what)));
            }
            page.on("request", (request) => request.url() === url || heard.push(request.url()));
            await page.goto(url);
            assertEquals(await page.textContent("h1"), TITLE);
            const picture = (selector, which) =>
              page.locator(selector)[which]().evaluate((canvas) => canvas.toDataURL());
            const changes = async (selector, act, which = "last") => {
              const before = await picture(selector, which);
              await act();
              await page.evaluate(() => new Promise(requestAnimationFrame));
              assert(before !== await picture(selector, which), `${args}: ${act}`);
            };
            if (args[0] === "run") {
              await changes("#view canvas", () => page.locator("input[type=range]").fill("0"));
              await changes("#view canvas", () => page.selectOption("#view select", "region"));
              await changes("#charts canvas", () => page.getByText("Spectrum").click(), "first");
            }
            await changes("#charts canvas", () =>
              page.locator(".u-over").last().dragTo(page.locator(".u-over").last(), {
                sourcePosition: { x: 50, y: 50 },
                targetPosition: { x: 300, y: 52 },
                steps: 3,
              }));
            const [download] = await Promise.all([
              page.waitForEvent("download"),
              page.getByText("Save as SVG").first().click(),
            ]);
            assertStringIncludes(Deno.readTextFileSync(await download.path()), "<polyline points=");
            assertEquals(heard, []);
          }
        } finally {
          await browser.close();
        }
      },
    ),
);
