/** The sources that the catalog cites. */

export interface Reference {
  readonly key: string;
  /** As a sentence names it. */
  readonly short: string;
  readonly author: string;
  readonly title: string;
  readonly journal: string;
  readonly year: number;
  readonly volume?: number;
  readonly pages?: string;
}

function article(
  authors: string[],
  year: number,
  title: string,
  journal: string,
  volume?: number,
  pages?: string,
): Reference {
  const names = authors.map((author) => author.split(",")[0]!);
  const short = `${names.length > 1 ? `${names.slice(0, -1).join(", ")} and ` : ""}${names.at(-1)} (${year})`;
  return {
    key: names[0]!.toLowerCase() + year,
    short,
    author: authors.join(" and "),
    title,
    journal,
    year,
    volume,
    pages,
  };
}

const ASCE = "Journal of the Engineering Mechanics Division, ASCE";
const EESD = "Earthquake Engineering and Structural Dynamics";

// deno-fmt-ignore
const REFERENCES: readonly Reference[] = [
  article(["Soares, Jr., D."], 2023, "A material/element-defined time integration procedure for dynamic analysis",
    "Engineering with Computers"),
  article(["Newmark, N. M."], 1959, "A method of computation for structural dynamics", ASCE, 85, "67--94"),
  article(["Hilber, H. M.", "Hughes, T. J. R.", "Taylor, R. L."], 1977,
    "Improved numerical dissipation for time integration algorithms in structural dynamics", EESD, 5, "283--292"),
  article(["Chung, J.", "Hulbert, G. M."], 1993,
    "A time integration algorithm for structural dynamics with improved numerical dissipation: the generalized-alpha method",
    "Journal of Applied Mechanics", 60, "371--375"),
  article(["Bathe, K. J."], 2007,
    "Conserving energy and momentum in nonlinear dynamics: a simple implicit time integration scheme",
    "Computers and Structures", 85, "437--445"),
  article(["Noh, G.", "Bathe, K. J."], 2013, "An explicit time integration scheme for the analysis of wave propagations",
    "Computers and Structures", 129, "178--193"),
  article(["Mansur, W. J.", "Loureiro, F. S.", "Soares, Jr., D.", "Dors, C."], 2007,
    "Explicit time-domain approaches based on numerical Green's functions computed by finite differences -- the ExGA family",
    "Journal of Computational Physics", 227, "851--870"),
  article(["Loureiro, F. S.", "Wrobel, L. C.", "Mansur, W. J."], 2012,
    "Solution of hyperbolic bioheat transfer problems by numerical Green's functions: the ExGA-linear theta method",
    "Journal of the Brazilian Society of Mechanical Sciences and Engineering", 34),
  article(["Stehfest, H."], 1970, "Algorithm 368: numerical inversion of Laplace transforms", "Communications of the ACM", 13, "47--49"),
  article(["Biot, M. A."], 1956, "Theory of propagation of elastic waves in a fluid-saturated porous solid. I. Low-frequency range", "Journal of the Acoustical Society of America", 28, "168--178"),
  article(["Belytschko, T.", "Lu, Y. Y.", "Gu, L."], 1994, "Element-free Galerkin methods", "International Journal for Numerical Methods in Engineering", 37, "229--256"),
  article(["Soares, Jr., D."], 2010, "A time-domain meshless local Petrov-Galerkin formulation for the dynamic analysis of nonlinear porous media",
    "Computer Modeling in Engineering and Sciences", 66, "227--248"),
  article(["Drucker, D. C.", "Prager, W."], 1952, "Soil mechanics and plastic analysis or limit design", "Quarterly of Applied Mathematics", 10, "157--165"),
  article(["Ehlers, W.", "Eipper, G."], 1999, "Finite elastic deformations in liquid-saturated and empty porous solids", "Transport in Porous Media", 34, "179--191"),
  article(["Pennes, H. H."], 1948, "Analysis of tissue and arterial blood temperatures in the resting human forearm",
    "Journal of Applied Physiology", 1, "93--122"),
  article(["Lysmer, J.", "Kuhlemeyer, R. L."], 1969, "Finite dynamic model for infinite media", ASCE, 95, "859--877"),
  article(["Joyner, W. B.", "Chen, A. T. F."], 1975, "Calculation of nonlinear ground response in earthquakes",
    "Bulletin of the Seismological Society of America", 65, "1315--1336"),
  article(["Ruppert, J."], 1995, "A Delaunay refinement algorithm for quality 2-dimensional mesh generation",
    "Journal of Algorithms", 18, "548--585"),
  article(["Hinton, E.", "Rock, T.", "Zienkiewicz, O. C."], 1976,
    "A note on mass lumping and related processes in the finite element method", EESD, 4, "245--249"),
  article(["Hughes, T. J. R."], 1980, "Generalization of selective integration procedures to anisotropic and nonlinear media",
    "International Journal for Numerical Methods in Engineering", 15, "1413--1418"),
];

/** The references that a `citation` names. */
export function referencesIn(citation: string | undefined): Reference[] {
  return REFERENCES.filter(({ short }) => citation?.split("; ").includes(short));
}
