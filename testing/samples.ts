/** A small valid input for every reader, to be spoilt. A file is a text with a character for each byte. */

const packed = (array: ArrayBufferView) => String.fromCharCode(...new Uint8Array(array.buffer));
const ints = (...values: number[]) => packed(Int32Array.from(values));
const sizes = (...values: number[]) => packed(BigUint64Array.from(values, BigInt));
const reals = (...values: number[]) => packed(Float64Array.from(values));
const section = (name: string, ...lines: string[]) => `$${name}\n${lines.join("\n")}\n$End${name}\n`;

const CORNERS = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]];
const NAMES = section("PhysicalNames", "2", '1 1 "base"', '2 2 "plate"');

function numpy(type: string, order: string, data: string): string {
  const header = `{'descr': '${type}', 'fortran_order': ${order}, 'shape': (2, 1, 3), }\n`;
  return `\x93NUMPY\x01\0${String.fromCharCode(header.length)}\0${header}${data}`;
}

// deno-fmt-ignore
export const FILES: Readonly<Record<string, string>> = {
  "text2.msh": section("MeshFormat", "2.2 0 8") + NAMES +
    section("Nodes", "4", ...CORNERS.map((point, i) => `${i + 1} ${point.join(" ")}`)) +
    section("Elements", "3", "1 1 2 1 1 1 2", "2 2 2 2 1 1 2 3", "3 2 2 2 1 1 3 4"),
  "binary2.msh": section("MeshFormat", "2.2 1 8", ints(1)) + NAMES +
    section("Nodes", "4", CORNERS.map((point, i) => ints(i + 1) + reals(...point)).join("")) +
    section("Elements", "2", ints(1, 1, 2, 1, 1, 1, 1, 2) + ints(3, 1, 2, 2, 2, 1, 1, 2, 3, 4)),
  "text4.msh": section("MeshFormat", "4.1 0 8") + NAMES +
    section("Entities", "0 1 1 0", "1 0 0 0 1 0 0 1 1 0", "1 0 0 0 1 1 0 1 2 1 1") +
    section("Nodes", "1 4 1 4", "2 1 0 4", "1", "2", "3", "4", ...CORNERS.map((point) => point.join(" "))) +
    section("Elements", "2 2 1 2", "1 1 1 1", "1 1 2", "2 1 3 1", "2 1 2 3 4"),
  "binary4.msh": section("MeshFormat", "4.1 1 8", ints(1)) + NAMES +
    section("Entities", sizes(0, 0, 1, 0) + ints(1) + reals(0, 0, 0, 1, 1, 0) + sizes(1) + ints(2) + sizes(0)) +
    section("Nodes", sizes(1, 4, 1, 4) + ints(2, 1, 0) + sizes(4, 1, 2, 3, 4) + reals(...CORNERS.flat())) +
    section("Elements", sizes(1, 2, 1, 2) + ints(2, 1, 2) + sizes(2, 1, 1, 2, 3, 2, 1, 3, 4)),
  "parts.inp": `*Part, name=p\n*Node, nset=all\n1, 0, 0\n2, 1, 0\n3, 1, 1\n4, 0, 1\n*Element, type=CPS4, elset=plate\n1, 1, 2, 3, 4
*Nset, nset=base, generate\n1, 2, 1\n*End Part\n*Assembly\n*Instance, name=a, part=p\n*End Instance
*Instance, name=b, part=p\n3, 0, 0\n0, 0, 0, 0, 0, 1, 90\n*End Instance\n*Elset, elset=e, instance=a\n1,
*Nset, nset=n\na.1, b.base\n*Surface, name=top, type=element\ne, S3\n*End Assembly\n`,
  "solid.inp": `*NODE\n1,0,0,0\n2,1,0,0\n3,0,1,0\n4,0,0,1\n5,1,1,1\n*ELEMENT,TYPE=C3D4,ELSET=e\n1,1,2,\n3,4\n2,2,3,4,5
*ELEMENT,TYPE=CPS3,ELSET=skin\n3,1,2,3\n*NSET,NSET=n,ELSET=e\n*SURFACE,NAME=s,TYPE=NODE\nn\n`,
  "table.csv": 'A title\nt [s],"f [N]",note\n0,0,start\n0.5,1.5,top\n1,-2e-1,end\n',
  "commas.csv": "Zeit;a\ns;m/s2\n0,0;0,5\n0,1;1,5\n0,2;-1,25\n",
  "one.txt": "# dt = 0.01 s\n# acc (g)\n0.1\n1.0D-3\n-0.2\n",
  "peer.AT2": "PEER NGA\nA place\nACCELERATION IN UNITS OF G\nNPTS= 7, DT= .0050 SEC\n .1E-02 -.2E-02-.3E-02\n .4E-02 .5E-02 .1E-02\n 0.0\n",
  "hill.asc": "ncols 3\nnrows 2\nxllcorner 0\nyllcenter 5\ncellsize 10\nNODATA_value -9999\n1 2 3\n4 -9999 6.5\n",
  "bytes.npy": numpy("|u1", "False", "\0\x01\0\x01\x01\0"),
  "reals.npy": numpy("<f8", "True", reals(0, 1, 0, 1, 1, 0)),
  "text.pgm": "P2\n# pores\n3 2\n1\n0 1 0\n1 1 0\nP1 3 2 010110\n",
  "binary.pgm": "P5 3 1 999\n\0\0\0\x01\0\x02P4 3 1\n\xa0",
  "image.txt": "0 1 0\n1 1 0 # a row\n",
};

const BAR = "mesh line { size = 1, cells = 4 }\n";

export const MODELS: Readonly<Record<string, string>> = {
  "a wave": `model "A rod"
param c = 2 m/s
let f = table("table.csv")
let weights = [1, 2, 3]
let g(a) = if a < 1 s and not a < 0 s then sum(n = 1..3, weights(n) * sin(n * a / 1 s)) else integral(s = 0..1, s^2)
physics wave
mesh line { size = 1 m, cells = 4, grading = 2 }
material a { density = 1 kg/m^3, speed = c }
region tip where 0.5 m < x < 1 m { density = 2 kg/m^3 }
fix u on right
load force = f(t) * g(t) on left
integrator hht { alpha = -0.1 }
time { step = 0.1 s, until = 1 s }
probe mid = u at 0.5 m as mm
save u every 0.5 s
expect peak(mid) == max(1 mm, 2 mm) within 1 %
`,
  "a solid": `units none
physics solid { plane = strain }
mesh "text4.msh" { unit = 1 }
material a { density = 1, young = 10, poisson = 0.25 }
region all in "plate" { material = a }
fix u on base
stage settle {
  load gravity = (0, -1)
  analysis static { increments = 2 }
}
stage ring { analysis modes { count = 2 } }
probe top = stress.yy at (0.5, 1)
expect frequency(1) > 0
`,
  "heat": `units none
physics heat
mesh polygon { points = [(0, 0), (2, 0), (2, 2), (0, 2)], spacing = 1, hole { centre = (1, 1), radius = 0.5 } }
material a { density = 1, conductivity = 1, specific_heat = 1 }
fix temperature = 1 on hole
analysis static
probe hot = max(temperature)
`,
};

const STEPS = "time { step = 0.1, until = 0.6 }\nsave u every 0.2\n";

/** Models whose checkpoints hold different arrays. */
export const RESUMABLE: Readonly<Record<string, string>> = {
  "a wave": `units none\nphysics wave\n${BAR}material a { density = 1, speed = 1 }\nload force = t on left
probe end = u at 0\n${STEPS}`,
  "a plastic bar": `units none\nphysics solid\n${BAR}material a: von_mises { density = 1, young = 1, yield_stress = 1 }
fix u on left\nload force = t on right\nprobe end = u at 1\nstage first { analysis static }
stage second { time { step = 0.1, until = 0.6 } }\nsave u\n`,
  "particles": `units none\nphysics solid\n${BAR}method mpm\nmaterial a { density = 1, young = 1 }
load gravity = 0.1\nprobe end = mean(u)\n${STEPS}`,
};
