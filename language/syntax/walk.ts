/** Ways through the syntax tree. */
import type { Expression, Statement } from "./tree.ts";

/** The expressions directly inside one. Names that are not values, such as a member's, are left out. */
export function childrenOf(node: Expression): readonly Expression[] {
  switch (node.kind) {
    case "unary":
      return [node.operand];
    case "binary":
      return [node.left, node.right];
    case "compare":
      return node.operands;
    case "if":
      return [node.condition, node.then, node.else];
    case "vector":
    case "list":
      return node.items;
    case "member":
      return [node.object];
    case "call":
      return [node.callee, ...node.arguments.map(({ value }) => value)];
    case "range":
      return [node.from, node.to];
    default:
      return [];
  }
}

/** The entries of a statement's block, whether that follows it or is its value. */
export function entriesOf({ entries, value }: Statement): readonly Statement[] {
  return entries ?? (value?.kind === "block" ? value.entries : []);
}

/** Some statements and all inside their blocks. */
export function statementsIn(statements: readonly Statement[]): Statement[] {
  return statements.flatMap((statement) => [statement, ...statementsIn(entriesOf(statement))]);
}
