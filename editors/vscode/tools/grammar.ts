// The TextMate grammars: Comp itself, and its code blocks in Markdown.

const raw = String.raw;

const LETTER = raw`[\p{L}\p{M}\p{N}_]`;
const QUOTED = "`[^`]*`";
const NAME = raw`(?:[\p{L}_]${LETTER}*+|${QUOTED})`;
const INFIX = "after|as|extends|implements|in|is|related|to|using|via|within";
const OPERAND = raw`(?!if\b)(?:[\p{L}\p{N}_"(\[!${"`"}]|-[^\s>=])`;

// Most keywords can also be names. No two operands stand side by side, so a word before an operand is a keyword,
// unless that "operand" is itself a keyword between two others, as in `state as Busy`.
const BEFORE_OPERAND = raw`(?=\s+(?!(?:${INFIX})\s+${OPERAND})${OPERAND})`;
const STATEMENT_START = raw`(?:^|(?<=[{};]))\s*`;

const KEYWORD = "keyword.other";
const CONTROL = "keyword.control";

interface Rule {
  name?: string;
  match?: string;
  begin?: string;
  end?: string;
  captures?: Record<number, { name: string }>;
  patterns?: Rule[];
  include?: string;
}

function captures(scopes: string[]): Record<number, { name: string }> {
  return Object.fromEntries(scopes.map((scope, i) => [i + 1, { name: `${scope}.compsim` }]));
}

/** A rule that gives one scope to each group of the pattern. */
function rule(match: string, ...scopes: string[]): Rule {
  return { match, captures: captures(scopes) };
}

/** Takes the name along with the keyword, so that no other rule can mistake it for a keyword. */
function introduces(keywords: string, scope: string, keywordScope = KEYWORD): Rule {
  return rule(raw`\b(${keywords})${BEFORE_OPERAND}\s+(${NAME})`, keywordScope, scope);
}

const literals: Rule[] = [
  rule("(///(?!/).*)", "comment.line.documentation"),
  rule("(//.*)", "comment.line.double-slash"),
  { name: "comment.block.compsim", begin: raw`/\*`, end: raw`\*/` },
  {
    name: "string.quoted.double.compsim",
    begin: '"',
    end: '"|$',
    patterns: [rule(raw`(\\(?:u\{\h*\}|.))`, "constant.character.escape")],
  },
  rule(raw`\b(\d[\d_]*(?:\.\d[\d_]*)?(?:[eE][+-]?\d[\d_]*)?(?:ns|us|ms|s|min|h|d)?)\b`, "constant.numeric"),
  rule(raw`(@${NAME})`, "entity.name.function.decorator"),
];

const LINE_WORDS =
  "set|use|sweep|compare|probe|precision|generate|until|warmup|replications|max_replications|seed|input";

// These words are keywords only at the start of an experiment's line, and it has no inner braces.
const experiment: Rule = {
  begin: raw`\b(experiment)\s+(${NAME})\s+(for)\b`,
  captures: captures([KEYWORD, "entity.name.type", KEYWORD]),
  end: raw`\}`,
  patterns: [rule(raw`${STATEMENT_START}(${LINE_WORDS})\b`, KEYWORD), { include: "$self" }],
};

const declarations: Rule[] = [
  rule(raw`\b(package|use)${BEFORE_OPERAND}\s+((?:(?!\p{Lu})${NAME}\.?)*)`, KEYWORD, "entity.name.namespace"),
  introduces("component|concept|domain|enum|grammar|interface|role|type", "entity.name.type"),
  introduces("state|parallel|final|history", "variable.other.enummember"),
  introduces("fn", "entity.name.function"),
  introduces("const", "variable.other.constant"),
  introduces("param", "variable.parameter"),
  introduces("var|let|stat|part|port|event|out", "variable.other"),
  rule(raw`\b(for)\s+(${NAME})\s+(in)\b`, CONTROL, "variable.other", CONTROL),
  rule(raw`\b(in)\s+(${NAME})(?=\s*[:;\[])`, KEYWORD, "variable.other"),
  rule(raw`\b(on)\s+(done)${BEFORE_OPERAND}`, CONTROL, CONTROL),
  introduces("on|emit|schedule|raise|cancel|defer", "variable.other", CONTROL),
];

const keywords: Rule[] = [
  rule(raw`\b(if|else|while|match|return|assert)\b`, CONTROL),
  rule(raw`\b(true|false|inf)\b`, "constant.language"),
  rule(raw`\b(this|now|elapsed)\b`, "variable.language"),
  rule(
    raw`${STATEMENT_START}(model|configurator|start|output|internal|external|confluent|entry|exit)(?=\s*\{)`,
    KEYWORD,
  ),
  rule(raw`${STATEMENT_START}(configurator)(?=\s*")`, KEYWORD),
  rule(raw`${STATEMENT_START}(model)(?=\s+extern\b)`, KEYWORD),
  rule(raw`\b(extern)(?=\s*")`, KEYWORD),
  rule(raw`${STATEMENT_START}(advance(?=\s*=(?![=>]))|initial(?=\s*=>))`, KEYWORD),
  rule(raw`${STATEMENT_START}((?:break|continue)(?=\s*;)|on(?=\s+\*\s*(?:[{;,]|=>|if\b)))`, CONTROL),
  rule(raw`\b(after|when|for)${BEFORE_OPERAND}`, CONTROL),
  rule(raw`\b(abstract|default|deep|optional)(?=\s+(?:type|component|history|in|out)\b)`, KEYWORD),
  rule(raw`\b(${INFIX}|connect|bind|require|invariant|transient|local|perfect)${BEFORE_OPERAND}`, KEYWORD),
];

const names: Rule[] = [
  rule(raw`(?<=:|->)\s*(counter|tally|level)(?=\s*[;=])`, "support.type"),
  rule(raw`\b((?:bool|int|float|time|string)\b(?!\s*[:.])|(?:list|map|heap)(?=<))`, "support.type"),
  rule(raw`\b(\p{Lu}${LETTER}*)`, "entity.name.type"),
  rule(raw`(${NAME})(?=\()`, "entity.name.function"),
  rule(`(${NAME})`, "variable.other"),
];

const punctuation: Rule[] = [
  rule(raw`(<->|->|=>|\.\.|[-+*=!<>]=|&&|\|\|?|[-+*/%=!<>?~])`, "keyword.operator"),
  rule(raw`(\.)(${NAME})(?=\()`, "punctuation.accessor", "entity.name.function"),
  rule(raw`(\.)(?!\p{Lu})(${NAME})`, "punctuation.accessor", "variable.other.property"),
];

export const comp = {
  name: "Comp",
  scopeName: "source.compsim",
  patterns: [...literals, experiment, ...declarations, ...keywords, ...names, ...punctuation],
};

export const markdown = {
  scopeName: "markdown.compsim.codeblock",
  injectionSelector: "L:text.html.markdown - markup.fenced_code",
  patterns: [
    {
      name: "markup.fenced_code.block.markdown",
      begin: raw`(?:^|\G)\s*(${"`"}{3,}|~{3,})\s*(?i:(compsim|comp)(?:\s.*)?$)`,
      end: raw`(?:^|\G)\s*(\1[${"`"}~]*)\s*$`,
      captures: { 1: { name: "punctuation.definition.markdown" }, 2: { name: "fenced_code.block.language.markdown" } },
      patterns: [
        {
          begin: raw`(?:^|\G)(?=.)`,
          while: raw`(?:^|\G)(?!\s*[${"`"}~]{3,}\s*$)`,
          contentName: "meta.embedded.block.compsim",
          patterns: [{ include: "source.compsim" }],
        },
      ],
    },
  ],
};
