/** A checked model: what the language hands to the compiler. Every number is in SI. */
import type { Source, Span } from "./source.ts";
import type { Table, Term } from "./term.ts";
import type { Dimension } from "./units/dimension.ts";

export interface Named {
  readonly name: string;
  readonly span: Span;
}

export type Point = readonly number[];
export type Matrix = readonly (readonly number[])[];

export interface Physics {
  readonly kind: "wave" | "solid" | "heat" | "lumped" | "specimen" | "shallow_flow" | "pore_flow";
  readonly span: Span;
  /** Of space; 0 for a lumped system or a specimen. */
  readonly dimension: number;
  /** The names of the components of `u`: one empty name for a scalar, `x y z`, or `1 2 …` for a lumped system. */
  readonly components: readonly string[];
  readonly plane?: "strain" | "stress" | "axisymmetric";
  /** Whether the model states `plane` itself. */
  readonly planeStated?: boolean;
  /** The thickness in 2-D, the area in 1-D, else 1. */
  readonly section: Term;
  /** `stiffness` includes that of the springs, before they yield. */
  readonly lumped?: {
    mass: Matrix;
    stiffness: Matrix;
    damping?: Matrix;
    dampingRatio?: number;
    springs: readonly Spring[];
  };
  /** Strains and rotations may be large. */
  readonly finite?: boolean;
  /** Of a specimen. */
  readonly material?: Named;
  /** A specimen whose unknowns are the jump across a layer. */
  readonly fault?: { readonly thickness: number; readonly dip: number; readonly stiffness: number };
  readonly fluid?: Fluid;
  /** It is a solid under `method dem`. */
  readonly discrete?: boolean;
  readonly shallow?: Shallow;
  readonly pores?: PoreSpace;
}

/** A file that a property names. */
export interface FileName {
  readonly path: string;
  readonly span: Span;
}

export interface Shallow {
  readonly terrain?: { readonly span: Span } & ({ readonly height: Term } | (FileName & { readonly scale: number }));
  readonly phases: number;
  readonly layers: number;
  /** If they are given. */
  readonly layersSpan?: Span;
}

/** With neither, the solid is a packing of grains. */
export interface PoreSpace {
  readonly solid?: Term;
  readonly image?: FileName & { readonly pore?: number };
  readonly span: Span;
}

/** A pore fluid, and how it is coupled to its solid. */
export interface Fluid {
  readonly span: Span;
  /** Undefined if it fills the body. */
  readonly regions: readonly Named[] | undefined;
  readonly fields: "u_p" | "u_w_p" | "u_v_p" | "u_w";
  readonly pressure: "continuous" | "discontinuous" | undefined;
  readonly inertia: boolean;
  readonly split: boolean;
  readonly viscous: boolean;
  readonly materialDarcy: boolean;
  readonly convection: boolean;
  readonly porosityRates: boolean;
  readonly fixedFrame: boolean;
}

export interface Spring {
  /** Unknowns, counted from 1; 0 is the ground. */
  readonly ends: readonly number[];
  readonly stiffness: number;
  /** Infinite if it never yields. */
  readonly strength: number;
  readonly hardeningRatio: number;
}

/** A closed run of edges; edge i goes from point i to the next. */
export interface Outline {
  readonly points: readonly Point[];
  readonly sides: readonly string[];
  readonly span: Span;
}

/** Bends the edges of a side onto an ellipse with axes along x and y. Without radii it is a circle. */
export interface Arc {
  readonly side: Named;
  readonly centre: Point;
  readonly radii?: Point;
  /** Limits it to the outline written here; otherwise it bends the side in every outline. */
  readonly outline?: Span;
}

export interface GridMesh {
  readonly kind: "grid";
  readonly size: Point;
  readonly cells: readonly number[];
  readonly origin: Point;
  readonly grading: readonly number[];
  readonly element: string;
  readonly pattern: string;
  readonly map?: readonly Term[];
}

export interface PolygonMesh {
  readonly kind: "polygon";
  /** The outer one first, then the holes. */
  readonly outlines: readonly Outline[];
  readonly arcs: readonly Arc[];
  readonly spacing: Term;
  readonly element: string;
}

export interface FileMesh {
  readonly kind: "file";
  readonly path: string;
  /** Metres in the file's unit of length. */
  readonly scale: number;
  /** How often its edges are halved, in a study of convergence. */
  readonly halvings?: number;
}

export type MeshSpec = (GridMesh | PolygonMesh | FileMesh) & {
  readonly span: Span;
  readonly dimension: number;
  /** Its label, which is also a region and a prefix of its sides. */
  readonly label?: string;
};

/** A material property. `damping` by `rayleigh` has two terms: the factors of the mass and of the stiffness. */
export interface Setting {
  readonly terms: readonly Term[];
  /** A choice has this in place of terms. */
  readonly word?: string;
  readonly span: Span;
}

export type Properties = ReadonlyMap<string, Setting>;

export interface Material extends Named {
  readonly law: string;
  readonly properties: Properties;
  readonly broken: boolean;
}

export interface Place {
  readonly span: Span;
  readonly sides?: readonly Named[];
  readonly point?: Point;
  readonly region?: Named;
  readonly where?: Term;
}

export interface Region extends Named {
  readonly group?: Named;
  readonly where?: Term;
  readonly material?: Material;
  readonly overrides: Properties;
  /** Its cells are not known, because of an error. */
  readonly lost: boolean;
  /** Its material or properties are not known, because of an error. */
  readonly broken: boolean;
}

export interface Boundary extends Named {
  /** Undefined after an error. */
  readonly place?: Place;
}

/** One term for each component of `u` that a statement gives; a support with no value gives `"keep"`. */
export type ByComponent<T> = readonly (T | undefined)[];

export interface Support {
  readonly span: Span;
  /** Of a pore fluid; otherwise it holds the physics' own unknown. */
  readonly field?: "p" | "w";
  readonly place: Place;
  readonly values: ByComponent<Term | "keep">;
}

export interface Load {
  readonly span: Span;
  readonly kind: string;
  readonly place: Place;
  /** One for each component of `u`; a pressure has one. */
  readonly values: readonly Term[];
}

export interface Absorber {
  readonly span: Span;
  readonly place: Place;
  /** The velocity of the wave that comes in through it, if any. */
  readonly incident?: readonly Term[];
  /** Whether `incident` is still to be integrated from an acceleration. */
  readonly accelerates?: boolean;
  /** The rock beyond it, if that is not the material of the cells next to it. */
  readonly material?: Material;
}

export interface Convection {
  readonly span: Span;
  readonly place: Place;
  readonly coefficient: Term;
  readonly ambient: Term;
}

export interface Initial {
  readonly span: Span;
  /** The unknown, or its rate. */
  readonly field: "u" | "velocity" | "p" | "w" | "depth";
  readonly place: Place;
  readonly values: ByComponent<Term>;
}

/** An integrator or solver with its settings, defaults filled in. */
export interface Choice {
  readonly kind: string;
  /** One that is `auto`, or has no fixed default, is absent. */
  readonly settings: Readonly<Record<string, number>>;
  readonly words: Readonly<Record<string, string>>;
  readonly span: Span;
}

export type Analysis =
  & { readonly span: Span }
  & (
    | {
      readonly kind: "time";
      readonly step: number | "auto";
      readonly stepSpan: Span;
      readonly until: number;
      readonly adapt?: { rate: number; change: number };
    }
    | { readonly kind: "static"; readonly increments: number; readonly until?: number }
    | { readonly kind: "modes"; readonly count: number; readonly exact: boolean }
  );

/** A stage with all that holds during it, carried over or its own. A model without stages has one. */
export interface Stage {
  readonly name: string | undefined;
  /** Undefined after an error. */
  readonly analysis: Analysis | undefined;
  readonly integrator: Choice;
  readonly solver: Choice;
  readonly supports: readonly Support[];
  readonly loads: readonly Load[];
  readonly absorbers: readonly Absorber[];
  readonly convections: readonly Convection[];
  /** An error has hidden some of its conditions. */
  readonly partial: boolean;
}

/** The nodes and functions of one field in a meshless model. Lengths are in spacings of the nodes. */
export interface CloudSpec {
  readonly span: Span;
  readonly test: "heaviside" | "spline" | "galerkin";
  readonly degree: 1 | 2;
  readonly weight: "gaussian" | "quartic" | "cubic";
  /** The weight is a product over the axes. */
  readonly box: boolean;
  readonly support: number;
  readonly disc: number;
  readonly penalty: number;
  readonly lumped: boolean;
  readonly cells?: readonly number[];
  readonly scatter: number;
  readonly extra?: Term;
}

/** A method of material points. The settings are those of the catalog. */
export interface ParticleSpec {
  readonly kind: "mpm" | "gmm" | "otm";
  readonly span: Span;
  readonly basis: "bspline" | "linear" | "gimp" | "lme" | "mls";
  readonly degree: number;
  readonly locality: number;
  readonly support?: number;
  readonly points: number;
  readonly even: boolean;
  readonly projected: boolean;
  readonly recomputes: boolean;
  readonly remap?: number;
  readonly grid: {
    readonly spacing?: number;
    readonly origin?: Point;
    readonly cells?: string;
    readonly scatter: number;
  };
  /** Where the model says that the particles are, and where it has elements. */
  readonly region?: Named;
  readonly elements?: Named;
}

/** A `coupling` of particles to the ground, or to another body. */
export interface Meeting extends Choice {
  readonly place: Place;
}

/** How a number in SI is shown: `(value - offset) / scale`, in `label`. */
export interface Display {
  readonly label: string;
  readonly scale: number;
  readonly offset: number;
}

export interface ProbeColumn {
  readonly name: string;
  /** Every field in it, but for energies, reactions and a lumped system's, is inside a reduction. */
  readonly term: Term;
  readonly dimension: Dimension | undefined;
  readonly display: Display;
}

export interface Probe extends Named {
  readonly place: Place;
  readonly columns: readonly ProbeColumn[];
}

export interface Save {
  readonly span: Span;
  readonly fields: readonly { name: string; components: readonly string[]; unit: string }[];
  readonly every?: number;
}

export interface Expectation {
  readonly span: Span;
  readonly text: string;
  /** Nonzero when the claim is true. */
  readonly holds: Term;
  /** The compared values, to show with the verdict. */
  operands(): readonly { text: string; term: Term; display: Display }[];
  /** The `error(…)` calls in it, which `dyn compare` tabulates. */
  readonly errors: readonly { text: string; term: Term }[];
}

export type ParameterType =
  | { readonly kind: "quantity"; readonly dimension: Dimension | undefined }
  | { readonly kind: "compound"; readonly items: readonly ParameterType[] }
  | { readonly kind: "text" | "condition" | "other" };

export interface Parameter {
  readonly name: string;
  /** Its value as it was written or set. */
  readonly text: string;
  readonly type: ParameterType;
}

/** After errors a model is partial: it holds what could be understood, so that the compiler can check that too. */
export interface Model {
  readonly source: Source;
  readonly title: string | undefined;
  readonly unitless: boolean;
  readonly parameters: readonly Parameter[];
  readonly physics: Physics | undefined;
  readonly mesh: MeshSpec | undefined;
  /** Those of further bodies. */
  readonly otherMeshes: readonly MeshSpec[];
  readonly meetings: readonly Meeting[];
  readonly method: {
    readonly mass?: "lumped" | "consistent";
    readonly dilatation: string;
    readonly quadrature?: string;
    /** The order of finite differences; undefined for elements. */
    readonly differences?: number;
    /** The cloud of the physics' own unknown, and then that of `p`. */
    readonly meshless?: { readonly kind: "efg" | "mlpg"; readonly clouds: readonly CloudSpec[] };
    readonly particles?: ParticleSpec;
    /** `sph`, `dem` or `lbm`. */
    readonly points?: Choice;
  };
  /** What makes it nonlinear, as a message would name that. */
  readonly nonlinear: string | undefined;
  readonly newton: Choice;
  /** The material of cells that no region gives one. */
  readonly soleMaterial: Material | undefined;
  /** False when an error may have hidden a material or a region. */
  readonly materialsKnown: boolean;
  readonly regions: readonly Region[];
  readonly boundaries: readonly Boundary[];
  /** False when an error may have hidden a boundary or a region. */
  readonly placesKnown: boolean;
  readonly periodic: readonly { span: Span; sides: readonly [Named, Named] }[];
  readonly initials: readonly Initial[];
  readonly stages: readonly Stage[];
  readonly probes: readonly Probe[];
  readonly saves: readonly Save[];
  readonly expectations: readonly Expectation[];
  /** Where each table was opened. */
  readonly tables: ReadonlyMap<Table, Span>;
  /** The processes that share it, under `--mpi`. */
  readonly ranks?: number;
}
