import { assertEquals } from "@std/assert";
import { command, inFolder, needs } from "../../testing/outside.ts";
import { CONSTANTS, FUNCTIONS } from "./library.ts";

const PRELUDE = `#include <petsc.h>
#include <type_traits>
template <class T> constexpr bool is_int = sizeof(T) == 4 && (std::is_integral_v<T> || std::is_enum_v<T>);
template <class T> constexpr bool fits(char kind) {
  return kind == 'i' ? is_int<T> : kind == 'x' ? std::is_same_v<T, PetscInt> : kind == 'r' ? std::is_same_v<T, double>
    : kind == 'w' ? std::is_same_v<T, MPI_Comm> : std::is_pointer_v<T>;
}
template <class R, class... T> constexpr bool takes(R (*)(T...), const char* kinds) {
  return is_int<R> && (fits<T>(*kinds++) && ...) && *kinds == 0;
}
`;
const LETTERS = { int: "i", index: "x", real: "r", world: "w", object: "p", array: "p" };

Deno.test(
  "what is declared of PETSc agrees with its headers",
  needs("sh", "-c", "test -e /usr/include/petsc/petsc.h && g++ --version && mpicxx --version"),
  () => {
    const claims = [
      ...Object.entries(CONSTANTS).map(([name, value]) => `${name} == ${value}`),
      ...Object.entries(FUNCTIONS).map(([name, kinds]) =>
        `takes(${name}, "${kinds.map((own) => LETTERS[own]).join("")}")`
      ),
    ];
    const source = (all) => PRELUDE + all.map((claim) => `static_assert(${claim});\n`).join("");
    return inFolder({ "right.cc": source(claims), "wrong.cc": source(['takes(KSPSolve, "ppx")']) }, (folder) => {
      const compile = (name) =>
        command("mpicxx", ["-std=c++17", "-fsyntax-only", "-I/usr/include/petsc", name], folder);
      assertEquals([compile("right.cc").err, compile("wrong.cc").code], ["", 1]);
    });
  },
);
