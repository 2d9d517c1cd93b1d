// The options that no paper's check takes, each against a closed form.
import { assertHolds } from "../testing/models.ts";

for (
  const options of [
    "method efg { shape = round }",
    "method mpm { basis = linear, grid { cells = triangles } }",
    "method mpm { basis = linear }\nintegrator forward_euler { update = first }",
    "method sph { smoothing_length = variable, weight = wendland }",
  ]
) {
  Deno.test(`a clamped bar swings in its first mode: ${options.replace("\n", ", ")}`, () =>
    void assertHolds(`units none\nphysics solid\nmesh rectangle { size = (1, 0.25), cells = (32, 8) }\n${options}
      material a { density = 1, young = 1, poisson = 0 }\nfix u.x on left
      initial velocity = (1e-4 * sin(pi * x / 2), 0)\ntime { step = 0.002, until = 3 }
      probe speed = mean(velocity.x)\nexpect error(speed, 2e-4 / pi * cos(pi * t / 2)) < 1 %`));
}

Deno.test("`local_damping` takes its share of a falling grain's weight", () =>
  void assertHolds(`units none\nphysics solid\nmesh box { size = (1, 1, 1), cells = (1, 1, 1) }
    method dem { local_damping = 0.3 }\nmaterial a: grains { grain_density = 1, k_n = 1, k_t = 1, friction = 0 deg }
    load gravity = (0, 0, -10)\ninitial velocity.z = -1\ntime { step = 0.01, until = 1 }
    probe speed = -mean(velocity.z)\nexpect final(speed) == 1 + 0.7 * 10 within 1e-9`));

for (const fields of ["u_w_p", "u_v_p"]) {
  // With the skeleton held, ρ_f τ ẇ/n + w/k is the gradient of pressure, which is 1.
  Deno.test(`tortuosity slows the start of a flow through a rigid skeleton: ${fields}`, () =>
    void assertHolds(`units none\nphysics solid\nphysics pore_fluid\ncoupling biot { fields = ${fields} }
      mesh rectangle { size = (1, 1), cells = (2, 1), element = quad9 }
      material a { young = 1, poisson = 0, porosity = 0.4, grain_density = 2, fluid_density = 1, mobility = 0.2, tortuosity = 3 }
      fix u where x > -1\nfix p = 1 on left\nfix p = 0 on right\ntime { step = 0.01, until = 3 }
      probe flux = w.x at (0.5, 0.5)\nprobe way = fluid_displacement.x at (0.5, 0.5)\nprobe moving = fluid_energy.kinetic
      let T = 0.2 * 3 / 0.4\nlet rise = 1 - exp(-3 / T)
      expect final(flux) == 0.2 * rise within 0.5 %
      expect final(way) == 0.2 / 0.4 * (3 - T * rise) within 0.5 %
      expect final(moving) == 3 / 0.4 * (0.2 * rise)^2 / 2 within 1 %`));
}

// A bar of particles rests on a bar of elements, and feels all, none, or all but the last increment of its shortening.
for (const [scheme, felt] of [["strong", 1], ["one_way", 0], ["weak", 0.9]]) {
  Deno.test(`the ${scheme} staggered scheme hands over a weight`, () =>
    void assertHolds(`units none\nphysics solid\nmesh a: rectangle { size = (1, 0.1), cells = (10, 1) }
      mesh b: rectangle { origin = (1, 0), size = (1, 0.1), cells = (10, 1) }
      method mpm in a { basis = linear }\nmethod fem in b\ncoupling staggered on b.left { stiffness = 1e6, scheme = ${scheme} }
      material m { young = 1e5, poisson = 0, density = 1 }\nfix u on b.right\nload gravity = (1, 0) in a
      analysis static { increments = 10 }\nprobe below = mean(stress.xx) in b\nprobe sunk = mean(u.x) in a
      expect final(below) == -1 within 0.1 %
      expect final(sunk) == 1e-5 / 3 + 1e-6 + ${felt} * 1e-5 within 1 %`));
}
