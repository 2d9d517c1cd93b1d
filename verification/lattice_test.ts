/** Flow through pores. */
import { assertEquals } from "@std/assert";
import { assertHolds, assertTold } from "../testing/models.ts";
import { assertNear, example, solved, solvedWith } from "../testing/soils.ts";

const sample = (physics: string, cells: string, more = "") =>
  `units none
   physics pore_flow { ${physics} }
   mesh ${cells.split(",").length > 2 ? "box" : "rectangle"} { size = (${cells}), cells = (${cells}) }
   analysis static
   probe k = permeability.x
   probe open = connected_porosity.x
   probe pores = mean(porosity)
   probe detour = tortuosity.x
   ${more}
  `;

Deno.test("L1: a slit, on both lattices, periodic or mirrored", () => {
  for (const [tau, expected] of [[0.8, 33.310], [1, 33.4167], [2, 34.750]]) {
    for (const [cells, sides] of [["3, 22", ""], ["2, 22, 2", "periodic left, right\nperiodic bottom, top"]]) {
      assertHolds(sample(
        "solid = y < 1 or y > 21",
        cells,
        `${sides}
        method lbm { relaxation = ${tau} }
        probe middle = flow.x at ${cells.length > 5 ? "(1, 11, 1)" : "(1, 11)"}
        probe all = mean(flow.x)
        expect final(k) / final(pores) == ${expected} within 0.01 %
        expect final(all) == final(k) within 0.01 %
        expect final(middle) == 50 within 3 %`,
      ));
    }
  }
});

Deno.test("L2: the array of spheres on coarse voxels, from a formula and from grains", () => {
  const { of } = solved(example("grains/array"), "voxels=20");
  assertNear(of("k")[0], 0.00991, 0.02), assertNear(of("pores")[0], 0.4720, 1e-3);
  const packed = solved(example("grains/array", [/\{ solid.*/, "\nmaterial a: grains { count = 1 }"]), "voxels=20");
  assertEquals(packed.of("k"), of("k"));
});

Deno.test("L3: a sealed cavity changes nothing but the total porosity, and slices add as resistances", () => {
  const block = "abs(x - 10) < 6 and abs(y - 10) < 6";
  const [plain, hollow] = [block, `${block} and not (abs(x - 10) < 2 and abs(y - 10) < 3)`].map((solid) =>
    solved(sample(`solid = ${solid}`, "20, 20")).of
  );
  assertEquals([hollow("k"), hollow("open"), hollow("pores")[0] - plain("pores")[0] > 0.05], [
    plain("k"),
    plain("open"),
    true,
  ]);
  // A slit of H voxels has k = H (H² + 1)/12 over the width of the image.
  assertHolds(sample(
    "solid = y > (if x < 200 then 6 else 4)",
    "400, 6",
    `let series(k) = 4 / sum(i = 1..4, 1 / k(i))
    expect final(k) == series([37 / 12, 37 / 12, 17 / 18, 17 / 18]) within 1 %
    expect series([0.011, 0.015, 0.015, 0.014]) == 0.01353 within 0.05 %
    expect series([0.011, 0.0029, 0.45, 0.014]) == 0.00785 within 0.05 %`,
  ));
});

Deno.test("the way round a baffle, and no way through a wall of diagonal voxels", () => {
  // From the low slot to the high one: 9 voxels up, two of them on a slant beside each wall.
  assertHolds(
    sample(
      "solid = (abs(x - 5.5) < 0.5 and y > 1) or (abs(x - 14.5) < 0.5 and y < 9)",
      "20, 10",
      "expect final(detour) == (11 + 9 * sqrt(2)) / 20 within 1e-12",
    ),
  );
  assertTold(
    sample("solid = abs(x - y - 5) < 0.5", "20, 10"),
    /error\[empty\] no connected pores lead through along `x`; 95 % of the voxels are pores/,
  );
  assertTold(
    sample("solid = y > 5", "8, 8", "probe other = permeability.y"),
    /warning\[empty\] .* along `y`, so the permeability is 0/,
  );
  assertTold(sample("solid = x < 0", "8, 8", "periodic top, bottom"), /nothing resists the flow/);
});

Deno.test("each format of an image gives the pores of its formula", () => {
  const [nx, ny, nz] = [10, 6, 3], isSolid = (x: number, y: number, z: number) => +(x > 3 && x < 6 && y < 4 - z);
  const each = <T>(count: number, valueOf: (i: number) => T) => Array.from({ length: count }, (_, i) => valueOf(i));
  const plain = each(nx * ny * nz, (i) => isSolid(i % nx, Math.floor(i / nx) % ny, Math.floor(i / (nx * ny))));
  const rows = (z: number) => each(ny, (j) => each(nx, (i) => isSolid(i, ny - 1 - j, z)));
  const bytes = (...parts: (string | number[])[]) =>
    Uint8Array.from(parts.flatMap((own) => typeof own === "string" ? [...own].map((c) => c.charCodeAt(0)) : own));
  const numpy = (header: string, data: number[]) => bytes("\x93NUMPY", [1, 0, header.length, 0], header, data);
  const packed = (row: number[]) =>
    [0, 8].map((first) => row.slice(first, first + 8).reduce((all, bit, i) => all | bit << 7 - i, 0));
  const files = {
    "a.raw": bytes(plain),
    "a.npy": numpy("{'descr': '>u2', 'fortran_order': False, 'shape': (3, 6, 10), }", plain.flatMap((own) => [own, 0])),
    "b.npy": numpy(
      "{'descr': '|b1', 'fortran_order': True, 'shape': (3, 6, 10), }",
      each(180, (i) => isSolid(Math.floor(i / 18), Math.floor(i / 3) % 6, i % 3)),
    ),
    "a.pgm": bytes(...each(nz, (z) => ["P5 # a slice\n10 6\n255\n", rows(z).flat().map((own) => 255 * own)]).flat()),
    "a.pbm": bytes(...each(nz, (z) => ["P4\n10 6\n", rows(z).flatMap(packed)]).flat()),
    "b.pbm": each(nz, (z) => `P1\n10 6\n${rows(z).map((row) => row.join("")).join("\n")}`).join("\n"),
    "a.csv": each(nz, (z) => rows(z).join("\r\n")).join("\r\n\r\n"),
  };
  const [cells, probe] = ["10, 6, 3", "probe corner = porosity at (5, 1, 0)\nprobe slant = mean(flow.y * x)"];
  const expected = solved(sample("solid = 4 < x < 6 and y + z < 4.5", cells, probe)).run.histories;
  for (const name of Object.keys(files)) {
    assertEquals(solvedWith(sample(`image = "${name}"`, cells, probe), { files }).run.histories, expected, name);
  }
  assertTold(sample('image = "a.npy"', "6, 10, 3"), /write `cells = \(10, 6, 3\)`/, { files });
  assertTold(sample('image = "a.raw"', "10, 6, 4"), /has 180 voxels/, { files });
  assertTold(sample('image = "a.raw"', "2, 2"), /has the values .*say which is a pore/, {
    files: { "a.raw": bytes([0, 1, 2, 0]) },
  });
  assertTold(sample('image = "a.tif"', "2, 2"), /format that dyn does not read/, {
    files: { "a.tif": bytes("II*\0") },
  });
  assertTold(sample('image = "a.pgm"', "2, 2"), /ends before its last voxel/, {
    files: { "a.pgm": "P5 99999 99999 255\n." },
  });
});
