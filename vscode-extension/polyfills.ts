/** What dyn uses that the Node 20 inside VS Code lacks. */
import "core-js/actual/map/group-by.js";
import "core-js/actual/object/group-by.js";
import "core-js/actual/set/difference.js";
import "core-js/actual/set/is-disjoint-from.js";
import "core-js/actual/set/union.js";
