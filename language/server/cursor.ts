/** Where a cursor stands in a statement, judged by the tokens before it alone: what follows may not be typed yet. */
import { type IToken, tokenMatcher } from "chevrotain";
import { beforeStatement, scan } from "../syntax/lexer.ts";
import * as T from "../syntax/tokens.ts";

/** The file, a block or a bracket, with the tokens of the statement or the list that is being written in it. */
export interface Frame {
  readonly opener: IToken | undefined;
  tokens: IToken[];
}

export interface Cursor {
  /** Outermost first. */
  readonly frames: readonly Frame[];
  /** The word, number or unit that ends at the cursor. It is not among the frames' tokens. */
  readonly partial: IToken | undefined;
  readonly inComment: boolean;
}

export function isBlock({ opener }: Frame): boolean {
  return opener === undefined || opener.tokenType === T.OpenCurly;
}

export function cursorAt(text: string, offset: number): Cursor {
  const all = scan(text.slice(0, offset));
  const isLast = (token?: IToken) => token !== undefined && token.startOffset + token.image.length === offset;
  const inComment = all.at(-1)?.tokenType === T.Comment;
  const tokens = all.filter((token) => token.tokenType !== T.Comment);
  const partial = isLast(tokens.at(-1)) && /^[\p{L}\d_%]|^\.\d/u.test(tokens.at(-1)!.image) ? tokens.pop() : undefined;
  const frames: Frame[] = [{ opener: undefined, tokens: [] }];
  const leaveBrackets = () => frames.splice(frames.findLastIndex(isBlock) + 1);
  tokens.forEach((token, i) => {
    const [type, top] = [token.tokenType, frames.at(-1)!];
    if (beforeStatement(tokens, i)) {
      leaveBrackets();
      // A block that was never closed ends before a statement that is not indented.
      if (
        tokens[i + 1]!.startOffset === token.startOffset + token.image.length && frames[0]!.tokens[0]?.image !== "stage"
      ) frames.splice(1);
      frames.at(-1)!.tokens = [];
    } else if (type === T.Newline) {
      if (isBlock(top) && !(top.tokens.length > 0 && tokenMatcher(top.tokens.at(-1)!, T.Continues))) top.tokens = [];
    } else if (type === T.Comma && top.opener && isBlock(top) && top.tokens[1]?.tokenType !== T.Word) top.tokens = [];
    else if ([T.OpenRound, T.OpenSquare, T.OpenCurly].includes(type)) frames.push({ opener: token, tokens: [] });
    else {
      if (type === T.CloseCurly) leaveBrackets();
      if (
        type === T.CloseCurly ? frames.length > 1 : (type === T.CloseRound || type === T.CloseSquare) && !isBlock(top)
      ) frames.pop();
      frames.at(-1)!.tokens.push(token);
    }
  });
  return { frames, partial, inComment };
}

/** The innermost call around the cursor: the function's name, and the arguments so far. */
export function callAt({ frames }: Cursor): { name: string; arguments: IToken[][] } | undefined {
  for (let i = frames.length - 1; !isBlock(frames[i]!); i--) {
    const before = frames[i - 1]!.tokens;
    if (
      frames[i]!.opener!.tokenType !== T.OpenRound || before.at(-1)?.tokenType !== T.Word ||
      (before.length === 1 && isBlock(frames[i - 1]!))
    ) continue;
    const list: IToken[][] = [[]];
    for (const token of frames[i]!.tokens) token.tokenType === T.Comma ? list.push([]) : list.at(-1)!.push(token);
    return { name: before.at(-1)!.image, arguments: list };
  }
}
