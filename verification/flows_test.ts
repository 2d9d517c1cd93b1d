/** Shallow flows. */
import { assertAlmostEquals, assertEquals, assertThrows } from "@std/assert";
import { readTerrain } from "../compiler/files/terrain.ts";
import { assertHolds, assertRepeats, assertTold, simulate } from "../testing/models.ts";
import { NEEDS_SHARED } from "../testing/outside.ts";
import { assertNear, example, reference, solved, solvedWith } from "../testing/soils.ts";

Deno.test("D1: a dam breaks onto a wet bed, along a line and across a rectangle", () => {
  const wet: [string, string] = ["initial depth = h0", "initial depth = 1 m\ninitial depth = h0"];
  const line = solved(
    example("flows/dam_break", wet, ["depth at 4 m", "depth at 2.5 m"], ["velocity at 0", "velocity at 2.5 m"]),
  );
  assertNear(line.of("ahead").at(-1)!, 3.962, 0.01), assertNear(line.of("speed").at(-1)!, 7.341, 0.01);
  assertHolds(`physics shallow_flow
    mesh rectangle { origin = (0, -6 m), size = (0.3 m, 12 m), cells = (6, 240) }
    material water: fluid {}
    initial depth = if y < 0 then 10 m else 1 m
    time { until = 0.5 s }
    probe h = depth at (0.1 m, 2.5 m)
    probe v = velocity.y at (0.1 m, 2.5 m)
    probe all = mean(depth)
    expect final(h) == 3.962 m within 2 %
    expect final(v) == 7.341 m/s within 2 %
    expect final(all) == 5.5 m within 0.2 %`);
});

Deno.test("D2: one set of particles gives both plateaus too", () => {
  const { of } = solved(example("flows/two_phases", [", settling_velocity = 1 mm/s", ""]), "sets=1");
  assertNear(of("light").at(-1)!, 1.2667, 0.01), assertNear(of("heavy").at(-1)!, 1.1421, 0.01);
});

Deno.test("D2: the whole profile", NEEDS_SHARED, () => {
  const [places, depths] = Object.values(reference("point-methods-two-phase-riemann")),
    some = places.map((_, i) => i).filter((i) => i % Math.ceil(places.length / 50) === 0);
  const { of } = solved(
    example("flows/two_phases") + some.map((i) => `probe h${i} = depth at ${places[i]} m`).join("\n"),
  );
  assertAlmostEquals(
    some.reduce((all, i) => all + Math.abs(of(`h${i}`).at(-1)! / depths[i] - 1), 0) / some.length,
    0,
    0.01,
  );
});

const layer = (material: string, more: string, physics = "") =>
  `physics shallow_flow ${physics}
   mesh line { size = 400 m, cells = 200 }
   material a: ${material}
   ${more}
   probe v = velocity at 200 m
  `;

Deno.test("D3: a column consolidates, and Bingham's bed resists", () => {
  const column = (more: string) =>
    layer(
      `debris { grain_density = 2500 kg/m^3, porosity = 0.3, consolidation_coefficient = 2.92 m^2/s${more} }`,
      `initial depth = 10 m
      initial p = 100 kPa
      time { step = 10 ms, until = 10 s }
      probe left = p / 100 kPa at 200 m`,
    );
  const { at } = solved(column(""));
  [[0.5, 0.8637], [3, 0.6660], [10, 0.3945]].forEach(([time, share]) => assertNear(at("left", time), share, 0.01));
  assertEquals(solved(column(", drained = x > 100 m")).at("left", 0.5), 0);
  assertHolds(
    `${
      layer(
        "fluid { yield_stress = 500 Pa, viscosity = 50 Pa*s }",
        "initial depth = 1 m\ninitial velocity = 2 m/s\ntime { until = 1 ms }",
      )
    }
    probe τ = bed_stress at 200 m
    expect τ(0) == 985.67 Pa within 0.1 %`,
  );
});

Deno.test("each bed comes to its steady speed on a slope, and friction holds a gentle one", () => {
  const beds = {
    "fluid { manning = 0.1 s/m^(1/3) }": "(0.5 m)^(2/3) * sqrt(0.2) / 0.1 s/m^(1/3)",
    "fluid { viscosity = 100 Pa*s }": "9810 Pa/m * 0.2 * (0.5 m)^2 / 300 Pa*s",
    "fluid { viscosity = 100 Pa*s, flow_index = 2 }": "sqrt(981 / 100) / 2.5 * 0.5 m/s",
    "debris { density = 2000 kg/m^3, friction = 8 deg, turbulence = 100 m/s^2 }":
      "sqrt(100 m/s^2 * 0.5 m * (0.2 - tan(8 deg)))",
    "debris { density = 2000 kg/m^3, friction = 12 deg }": "0",
  };
  for (const [material, speed] of Object.entries(beds)) {
    assertHolds(
      `${layer(material, "initial depth = 0.5 m\nabsorb on right\ntime { until = 15 s }", "{ terrain = -0.2 * x }")}
      expect final(v) == ${speed} within 1 mm/s + 0.5 % * ${speed === "0" ? "0 m/s" : speed}`,
    );
  }
});

Deno.test("water seeps down a slope through grains that friction holds", () => {
  // Darcy's flux is k times the slope.
  assertHolds(
    `${
      layer(
        "debris { grain_density = 2650 kg/m^3, porosity = 0.4, friction = 35 deg, hydraulic_conductivity = 0.1 m/s }",
        "initial depth = 1 m\ntime { until = 3 s }",
        "{ terrain = -0.1 * x, phases = 2 }",
      )
    }
    probe water = fluid_velocity at 200 m
    expect final(v) == 0 within 1e-9 m/s
    expect final(water) == 0.1 m/s * 0.1 / 0.4 within 0.5 %`,
  );
});

Deno.test("D4: a block runs out dry, saturated and liquefied", () => {
  const dry: [RegExp, string][] = [[/grain_density.*\}/, "density = 2050 kg/m^3, friction = 45 deg }"], [
    /initial p.*/,
    "",
  ], [/param.*/, ""]];
  const saturated: [string | RegExp, string][] = [[", consolidation_coefficient = 2.92 m^2/s", ""], ...dry.slice(1)];
  for (const [edits, centre, gate] of [[dry, -3.48, 4.23], [saturated, 0.5, 3.94], [[], 5.59, 3.03]] as const) {
    const { of } = solved(example("flows/liquefied", ...edits));
    assertAlmostEquals(of("centre").at(-1)!, centre, 0.4), assertNear(of("gate").at(-1)!, gate, 0.05);
  }
});

Deno.test("a lake in a bowl sloshes with Thacker's period", () => {
  assertHolds(`physics shallow_flow { terrain = 1 m * (x^2 + y^2) / (10 m)^2 }
    mesh rectangle { origin = (-15 m, -15 m), size = (30 m, 30 m), cells = (40, 40) }
    material water: fluid {}
    initial depth = max(1 m * (1 - ((x - 2 m)^2 + y^2) / (10 m)^2), 0)
    load gravity = 4.5 m/s^2
    time { step = pi / 1.2 * 1 s, until = pi / 0.3 * 1 s }
    probe centre = mean(x * depth) / mean(depth)
    probe middle = depth + terrain at (-2 m, 0)
    expect final(centre) == -2 m within 0.5 %
    expect final(middle) == 1.04 m within 3 %`);
});

const grid = (heightAt: (x: number, y: number) => number | string) =>
  `ncols 30\nnrows 10\nxllcorner 1000\nyllcorner 2000\ncellsize 2\nNODATA_value -9999\n` +
  Array.from({ length: 10 }, (_, j) => Array.from({ length: 30 }, (_, i) => heightAt(1 + 2 * i, 19 - 2 * j)).join(" "))
    .join("\n");
const onGrid = (size = 60, more = "") =>
  `physics shallow_flow { terrain = "hill.asc", unit = 1 m }
   mesh rectangle { origin = (1000 m, 2000 m), size = (${size} m, 20 m), cells = (${size}, 20) }
   material a: debris { density = 2000 kg/m^3, friction = 10 deg }
   initial depth = 0.2 m where 1005 m < x < 1012 m and 2006 m < y < 2012 m
   time { step = 0.5 s, until = 8 s }
   probe centre = mean((x, y) * depth) / mean(depth)
   probe held = volume
   ${more}`;
const plane = (x: number, y: number) => -0.5 * x + 0.02 * y;

Deno.test("a terrain file gives the flow of its formula", () => {
  const [text, files] = [onGrid().replace("8 s", "4 s"), { "hill.asc": grid(plane) }];
  const [file, formula] = [
    solvedWith(text, { files }),
    solved(text.replace(/terrain.*\}/, "terrain = -0.5 * x + 0.02 * y }")),
  ];
  for (const name of ["centre.x", "centre.y"]) {
    assertAlmostEquals(file.of(name).at(-1)!, formula.of(name).at(-1)!, 1e-6);
  }
  assertNear(
    file.of("centre.x").at(-1)! - 1008.5,
    9.81 * 8 * 0.5 * (1 - Math.tan(Math.PI / 18) / Math.hypot(0.5, 0.02)),
    0.01,
  );
});

Deno.test("a gap in the terrain, and a flow that leaves it, are told of", () => {
  const holed = (from: number) => ({
    files: { "hill.asc": grid((x, y) => x > from && x < from + 4 ? -9999 : plane(x, y)) },
  });
  const whole = { files: { "hill.asc": grid(plane) } };
  assertTold(
    onGrid(),
    /error\[outside\] at t = .* the flow at \(10\d\d.*reaches a cell of the terrain that has no data/,
    holed(30),
  );
  assertTold(onGrid(), /error\[outside\] the flow starts at .* has no data/, holed(6));
  assertTold(onGrid(90), /error\[outside\] at t = .* the flow at \(1060.* leaves the terrain/, whole);
  assertTold(onGrid(), /warning\[outside\] by t = .* reached the side `right`/, whole);
  assertTold(onGrid().replace("1 m }", "1 ft }"), /lies outside the terrain, which spans x from 304.8/, whole);
  assertEquals(solvedWith(onGrid(60, "absorb on right\nfix u on top, bottom"), whole).of("held").at(-1), 0);
});

Deno.test("terrain files as programs write them, and as they go wrong", () => {
  const read = readTerrain(
    "NROWS\t2\r\nNCOLS 2\r\nxllcenter 5\r\nyllcenter 6\r\ndx 1,5\r\ndy 2\r\nnodata_value nan\r\n\r\n 1,5 nan 3\r\n4e0\r\n",
  );
  assertEquals([read.first, read.spacing, [...read.heights]], [[5, 6], [1.5, 2], [3, 4, 1.5, NaN]]);
  const head = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n";
  const faults = {
    [`${head}1`]: "has 1 heights",
    [`${head}1 2 3`]: "more than",
    [`${head}1 2x`]: "not a number",
    "1 2": "no `ncols`",
    [`${head.replace("2", "9e15")}1`]: "promises",
  };
  for (const [text, words] of Object.entries(faults)) assertThrows(() => readTerrain(text), Error, words);
});

Deno.test("threads and a checkpoint change no bit", () => {
  assertRepeats(
    example("flows/two_phases", ["1 mm/s", "1 m/s, consolidation_coefficient = 1 m^2/s, friction = 1 deg"], [
      "1.5 s",
      "0.3 s",
    ]),
    20,
  );
});

Deno.test("what a flow lacks, or cannot take, is said", () => {
  const model = (material: string, more = "initial depth = 1 m", physics = "") =>
    layer(material, `${more}\ntime { until = 1 s }`, physics);
  assertTold(model("fluid {}", ""), /the bed is dry everywhere/);
  assertTold(model("fluid {}", "initial depth = 1 m - x"), /this is -2 at 3 m/);
  assertTold(model("fluid {}", undefined, "{ phases = 2 }"), /two phases need/);
  assertTold(model("debris { friction = 30 deg }"), /needs `density`/);
  assertTold(model("fluid { yield_stress = 1 Pa }"), /needs `viscosity`/);
  assertTold(model("fluid {}", "initial depth = 1 m\nfix velocity = 1 m/s on left"), /walls of a flow stand still/);
  assertTold(model("fluid {}").replace("200 m", "500 m"), /outside the body/);
});

Deno.test("a gap in a terrain has no height, and one that is not declared draws a warning", () => {
  const model = `physics shallow_flow { terrain = "bed.asc", unit = 1 m }
    mesh line { size = 6 m, cells = 6 }
    material water: fluid { density = 1000 kg/m^3 }
    initial depth = 1 m where x < 2 m
    time { step = 1 ms, until = 1 ms }
    probe lowest = min(terrain)`;
  const files = (gap) => ({ "bed.asc": `ncols 6\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 1\n5 5 5 5 5 ${gap}\n` });
  assertEquals(simulate(model, { files: files(-9999) }).probes.lowest.final, NaN);
  assertTold(model, /NODATA_value -32768/, { files: files(-32768) });
});
