/** The language server: the protocol's requests, each handed to a feature. */
import { dirname, resolve } from "node:path";
import * as lsp from "vscode-languageserver";
import { format } from "../syntax/format.ts";
import type { Analysis } from "./analysis.ts";
import { complete } from "./completion.ts";
import { Documents, type Open, pathOf } from "./documents.ts";
import { fixOf } from "./fixes.ts";
import { hover, signatureAt } from "./hover.ts";
import type { Mention } from "./mentions.ts";
import { definitionsOf, referencesOf, renameFault } from "./navigation.ts";
import { colours, folds, type Heading, outline, TOKEN_MODIFIERS, TOKEN_TYPES } from "./structure.ts";
import type { Workspace } from "./workspace.ts";

const CAPABILITIES: lsp.ServerCapabilities = {
  textDocumentSync: { openClose: true, change: lsp.TextDocumentSyncKind.Incremental },
  completionProvider: { triggerCharacters: [".", '"'] },
  signatureHelpProvider: { triggerCharacters: ["(", ","] },
  renameProvider: { prepareProvider: true },
  codeActionProvider: { codeActionKinds: [lsp.CodeActionKind.QuickFix] },
  semanticTokensProvider: {
    full: true,
    legend: { tokenTypes: [...TOKEN_TYPES], tokenModifiers: [...TOKEN_MODIFIERS] },
  },
  ...{ hoverProvider: true, definitionProvider: true, referencesProvider: true, documentSymbolProvider: true },
  ...{ foldingRangeProvider: true, documentFormattingProvider: true, inlayHintProvider: true },
};

type Request = { textDocument: lsp.TextDocumentIdentifier; position?: lsp.Position };

export function serve(connection: lsp.Connection, workspace: Workspace, version: string): void {
  let client: lsp.InitializeParams | undefined;
  const documents = new Documents(connection, workspace, () => {
    if (client?.capabilities.workspace?.inlayHint?.refreshSupport) {
      connection.languages.inlayHint.refresh().catch(() => {});
    }
  });

  /** A handler for a request about an open document. */
  function on<P extends Request, R>(
    handle: (open: Open, offset: number, params: P) => R | undefined,
  ): (params: P) => R | null {
    return (params) =>
      documents.guarded(() => {
        const open = documents.get(params.textDocument.uri);
        return open && handle(open, open.document.offsetAt(params.position ?? { line: 0, character: 0 }), params);
      }) ?? null;
  }

  function onMention<P extends Request, R>(
    handle: (analysis: Analysis, mention: Mention, params: P) => R | undefined,
  ): (params: P) => R | null {
    return on(({ analysis }, offset, params: P) => {
      const mention = analysis.mentionAt(offset);
      return mention && handle(analysis, mention, params);
    });
  }

  /** The models that may share a name with this one: those that are open, in the workspace, or in its folder. */
  const neighbours = ({ source: { path } }: Analysis) => () => {
    const roots = client?.workspaceFolders?.map(({ uri }) => uri) ?? (client?.rootUri ? [client.rootUri] : []);
    const paths = new Set([...documents.texts.keys(), ...workspace.users([...roots.map(pathOf), dirname(path)])]);
    return [...paths].flatMap((other) => other === path ? [] : documents.analysisOf(other) ?? []);
  };
  const rangeIn = ({ source }: Analysis, { start, end }: { start: number; end: number }) =>
    documents.rangeOf({ source, start, end });
  const markdown = (value: string) => ({ kind: lsp.MarkupKind.Markdown, value });

  connection.onInitialize((params) => {
    client = params;
    return { capabilities: CAPABILITIES, serverInfo: { name: "dyn", version } };
  });
  connection.onDidChangeWatchedFiles(() => documents.lookAtFiles());

  connection.onCompletion(on(({ analysis }, offset) => {
    const { offers, ...replaced } = complete(analysis, offset);
    return offers.map(({ label, kind, detail, help, text = label }, i) => ({
      ...{ label, kind, detail, documentation: help ? markdown(help) : undefined },
      ...{ sortText: String(i).padStart(5, "0"), textEdit: { range: rangeIn(analysis, replaced), newText: text } },
    }));
  }));

  connection.onHover(on(({ analysis }, offset) => {
    const found = hover(analysis, offset);
    return found && { contents: markdown(found.markdown), range: documents.rangeOf(found.span) };
  }));

  connection.onSignatureHelp(on(({ analysis }, offset) => {
    const { label, parameters = [], help = "", active } = signatureAt(analysis, offset) ?? {};
    if (label === undefined) return undefined;
    const start = (i: number) =>
      label.indexOf("(") + 1 + parameters.slice(0, i).reduce((sum, own) => sum + own.length + 2, 0);
    const signature = {
      label,
      documentation: markdown(help),
      parameters: parameters.map((own, i) => lsp.ParameterInformation.create([start(i), start(i) + own.length])),
    };
    return { signatures: [signature], activeSignature: 0, activeParameter: Math.max(0, active!) };
  }));

  connection.onDefinition(onMention((analysis, mention) => {
    if (mention.role !== "file") return definitionsOf(analysis, mention).map((span) => documents.locationOf(span));
    return [{
      uri: documents.uriOf(resolve(dirname(analysis.source.path), mention.name)),
      range: lsp.Range.create(0, 0, 0, 0),
    }];
  }));

  connection.onReferences(
    onMention((analysis, mention, { context }) =>
      referencesOf(analysis, mention, neighbours(analysis)).filter(({ defines }) =>
        context?.includeDeclaration !== false || !defines
      ).map(({ span }) => documents.locationOf(span))
    ),
  );

  connection.onPrepareRename(
    onMention((analysis, mention) =>
      definitionsOf(analysis, mention).length > 0 ? documents.rangeOf(mention.span) : undefined
    ),
  );

  connection.onRenameRequest(onMention((analysis, mention, { newName }) => {
    const others = neighbours(analysis)();
    const fault = definitionsOf(analysis, mention).length === 0
      ? "this is not one of the model's own names"
      : renameFault(analysis, mention, newName, () => others);
    if (fault) throw new lsp.ResponseError(lsp.LSPErrorCodes.RequestFailed, fault);
    const changes: Record<string, lsp.TextEdit[]> = {};
    for (const { span } of referencesOf(analysis, mention, () => others)) {
      (changes[documents.uriOf(span.source.path)] ??= []).push({ range: documents.rangeOf(span), newText: newName });
    }
    return { changes };
  }));

  connection.onDocumentSymbol(on(({ analysis }) => {
    const symbol = ({ span, nameSpan, children, ...rest }: Heading): lsp.DocumentSymbol => {
      return {
        ...rest,
        range: documents.rangeOf(span),
        selectionRange: documents.rangeOf(nameSpan),
        children: children.map(symbol),
      };
    };
    return outline(analysis).map(symbol);
  }));

  connection.onFoldingRanges(
    on(({ analysis, document }) =>
      folds(analysis).map(({ start, end, kind }) => ({
        startLine: document.positionAt(start).line,
        endLine: document.positionAt(end).line,
        kind,
      }))
        .filter(({ startLine, endLine }) => endLine > startLine)
    ),
  );

  connection.languages.semanticTokens.on((params) => {
    const builder = new lsp.SemanticTokensBuilder();
    on(({ analysis, document }) => {
      for (const { start, end, type, modifiers } of colours(analysis)) {
        const { line, character } = document.positionAt(start);
        builder.push(line, character, end - start, TOKEN_TYPES.indexOf(type), modifiers);
      }
    })(params);
    return builder.build();
  });

  connection.onCodeAction(
    on(({ analysis, document, diagnostics }, _, { range }) =>
      diagnostics.filter(({ span }) =>
        span.source.path === analysis.source.path && span.start <= document.offsetAt(range.end) &&
        document.offsetAt(range.start) <= span.end
      )
        .flatMap((diagnostic): lsp.CodeAction[] => {
          const fix = fixOf(analysis, diagnostic);
          const edit = fix && { changes: { [document.uri]: [{ range: rangeIn(analysis, fix), newText: fix.text }] } };
          return fix
            ? [{
              title: fix.title,
              kind: lsp.CodeActionKind.QuickFix,
              isPreferred: true,
              diagnostics: [documents.protocolOf(analysis, diagnostic)],
              edit,
            }]
            : [];
        })
    ),
  );

  connection.onDocumentFormatting(on(({ analysis }) => {
    const [{ text }, newText] = [analysis.source, format(analysis.source)];
    return newText === undefined || newText === text
      ? []
      : [{ range: rangeIn(analysis, { start: 0, end: text.length }), newText }];
  }));

  // The answer waits for the facts, and is given up if the request is cancelled or the text changes.
  connection.languages.inlayHint.on(async ({ textDocument: { uri }, range }, token) => {
    const version = documents.get(uri)?.document.version;
    const cancelled = new Promise<undefined>((done) => token.onCancellationRequested(() => done(undefined)));
    for (let open; (open = documents.get(uri)) && !open.analysis.isLibrary;) {
      const facts = token.isCancellationRequested ? undefined : await Promise.race([open.facts, cancelled]);
      if (token.isCancellationRequested) return new lsp.ResponseError(lsp.LSPErrorCodes.RequestCancelled, "cancelled");
      if (open.document.version !== version) {
        return new lsp.ResponseError(lsp.LSPErrorCodes.ContentModified, "the text has changed");
      }
      if (open.stop.signal.aborted) continue;
      const { document } = open;
      return (facts?.hints ?? []).filter(({ offset }) =>
        document.offsetAt(range.start) <= offset && offset <= document.offsetAt(range.end)
      )
        .map(({ offset, label }) => ({ position: document.positionAt(offset), label, paddingLeft: true }));
    }
    return [];
  });

  connection.listen();
}
