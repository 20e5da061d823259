//! Each declaration, member and statement gives the tree it should.

use crate::*;

const CONTEXTUAL_KEYWORDS: &str = "abstract advance after as bind break cancel component configurator confluent \
    connect const continue deep default defer done emit entry enum event exit extends external final fn for history \
    implements in initial interface internal invariant is let local model on optional out output package parallel \
    param part port raise require role schedule start stat state to transient type use using var via when within";

/// Every place where a name can stand, with `$` for it.
const NAMES_EVERYWHERE: &str = "package $.$;
use $.$; use $.$ as $; use $.{$, $ as $}; use $.*;
@$ const $: $ = $ is $;
@$($ = $) enum $ { $, @$ $ }
type $<$: $> = $<$>;
abstract type $ extends $ { $: $ = $ as $ }
role $ { in $: $; out $; }
fn $($: $) -> $ {
  let $ = $; var $: $($..$); $ = $; $.$[$] += $.$($); $($);
  for $ in $ { } for $ in $..$ { } if $ { } while $ { } match $ { $ => { } $.$ => { } }
  emit $[$]($) after $; schedule $ after $; raise $; cancel $($) if $; assert $, $; return $;
}
default component $ implements $ {
  param $: $; require $; optional in $[$]: $; port $: ~$[$..$];
  part $[$]: $($ = $) using $; connect $.$ -> $[$].$[$] via $; connect this.$ <-> $.$ { $ to $; } bind $.$ to $;
  configurator { let $ = $; for $ in $ { if $ { } } }
  model {
    out $; var $ = $; stat $: $ = $; event $; invariant $; transient $ within $; advance = $;
    initial => $; history $ => $; deep history $; final $ { }
    state $ { on $ => $; on $[$]($), $ if $ => $, $.$ { } on done $ => local $; after $ => $; when $; defer $, $; }
  }
}
";

fn model_member(text: &str) -> ModelMember {
    model_members(&parse_correct(&in_model(text)).items[0].item)[0].node.clone()
}

fn member(text: &str) -> Member {
    members(&parse_correct(&in_component(text)).items[0].item)[0].clone()
}

fn statement(text: &str) -> StatementKind {
    statements(&parse_correct(&in_function(text)))[0].clone()
}

fn item(text: &str) -> ItemKind {
    parse_correct(text).items[0].item.kind.clone()
}

macro_rules! assert_matches {
    ($value:expr, $($pattern:tt)+) => {{
        let value = $value;
        assert!(matches!(&value, $($pattern)+), "{value:#?}");
    }};
}

#[test]
fn the_sample_has_all_its_items() {
    let file = parse_correct(SAMPLE);
    let names: Vec<_> = file.items.iter().filter_map(|placed| Some(placed.item.name()?.text.as_str())).collect();
    assert_eq!(names, ["N", "GAP", "Kind", "Percent", "Message", "Job", "Ask", "sum", "Hub", "Star", "Machine"]);
    assert_eq!(&SAMPLE[file.items[0].range.clone()], "package shop.floor;");
}

#[test]
fn every_contextual_keyword_is_a_name_everywhere() {
    for keyword in CONTEXTUAL_KEYWORDS.split_whitespace() {
        let text = NAMES_EVERYWHERE.replace('$', keyword);
        assert_eq!(parse_correct(&text).items.len(), 12, "{keyword}");
        // A word at the start of an unindented line is the most likely to be taken for the start of an item.
        let outdented = text.replace(' ', "\n").replace("{\n", "{\n  ");
        assert_eq!(parse_correct(&outdented).items.len(), 12, "{keyword}");
    }
}

#[test]
fn imports() {
    let ItemKind::Use(Use { package, names: Some(names) }) = item("use a.b.X as Y;") else { panic!() };
    assert_eq!((package.dotted().as_str(), names[0].name.text.as_str()), ("a.b", "X"));
    assert_eq!(names[0].alias.as_ref().unwrap().text, "Y");
    assert_matches!(item("use a.b.*;"), ItemKind::Use(Use { package, names: None }) if package.dotted() == "a.b");
    assert_matches!(item("use a.{X, Y as Z,};"), ItemKind::Use(Use { names: Some(names), .. }) if names.len() == 2);
}

#[test]
fn declarations() {
    assert_matches!(item("const N = 4;"), ItemKind::Const { ty: None, .. });
    assert_matches!(item("enum E { @a x, y, }"), ItemKind::Enum { labels, .. } if labels[0].annotations.len() == 1);
    assert_matches!(item("type L<T>= list<T>;"), ItemKind::Alias { generics, .. } if generics.len() == 1);
    assert_matches!(item("type A {}"), ItemKind::Record(Record { is_abstract: false, base: None, .. }));
    assert_matches!(
        item("abstract type A extends B {}"),
        ItemKind::Record(Record { is_abstract: true, base: Some(_), .. })
    );
    assert_matches!(item("role R { in a; out b: T; }"), ItemKind::Role { events, .. } if events.len() == 2);
    assert_matches!(
        item("interface I {}"),
        ItemKind::Component(Component { is_interface: true, is_default: false, .. })
    );
    assert_matches!(
        item("default component C implements I<T> {}"),
        ItemKind::Component(Component { is_interface: false, is_default: true, implements: Some(_), .. })
    );
}

#[test]
fn ranges_of_types() {
    let bounds = |ty: &str| {
        let ItemKind::Alias { ty, .. } = item(&format!("type A = {ty};")) else { panic!() };
        ty.range.map(|bounds| (bounds.low.is_some(), bounds.high.is_some()))
    };
    assert_eq!(bounds("int"), None);
    assert_eq!(bounds("int(0..*)"), Some((true, false)));
    assert_eq!(bounds("int(*..-1)"), Some((false, true)));
    assert_eq!(bounds("float(0.5..2 * N)"), Some((true, true)));
}

#[test]
fn members_of_components() {
    assert_matches!(member("param x: T;"), Member::Parameter(Typed { default: None, .. }));
    assert_matches!(member("require a, \"why\";"), Member::Require { message: Some(_), .. });
    assert_matches!(
        member("optional out a[2];"),
        Member::PlainPort(PlainPort { direction: Direction::Out, is_optional: true, length: Some(_), ty: None, .. })
    );
    assert_matches!(
        member("port p: ~R[1..*];"),
        Member::RolePort(RolePort { is_mirrored: true, positions: Some(Positions::Between(_, None)), .. })
    );
    assert_matches!(member("port p: R[n];"), Member::RolePort(RolePort { positions: Some(Positions::Exactly(_)), .. }));
    assert_matches!(
        member("part a[1, 2]: B(k = 1) using C;"),
        Member::Step(Step::Part(Part { indices, of, using: Some(_), .. }))
            if indices.len() == 2 && of.arguments.len() == 1
    );
    assert_matches!(
        member("connect this.a -> b.c via f;"),
        Member::Step(Step::Connect(Connect {
            left: Connector { part: None, .. },
            is_two_way: false,
            via: Some(_),
            ..
        }))
    );
    assert_matches!(
        member("connect a.p <-> b.q { x to y; }"),
        Member::Step(Step::Connect(Connect { is_two_way: true, pairs: Some(pairs), .. })) if pairs[0].1.text == "y"
    );
    assert_matches!(
        member("bind p[i].e to x[j];"),
        Member::Step(Step::Bind(Bind { position: Some(_), element: Some(_), event, .. })) if event.text == "e"
    );
    assert_matches!(
        member("configurator { if a { } else if b { } else { let x = 1; } }"),
        Member::Configurator(steps)
            if matches!(&steps[0].node, Step::If { arms, otherwise } if arms.len() == 2 && otherwise.len() == 1)
    );
}

#[test]
fn members_of_models() {
    use BlockKind::*;
    let blocks = "start output internal external confluent entry exit".split(' ');
    for (keyword, expected) in blocks.zip([Start, Output, Internal, External, Confluent, Entry, Exit]) {
        assert_matches!(model_member(&format!("{keyword} {{ }}")), ModelMember::Block(kind, _) if *kind == expected);
    }
    let states = [("state", StateKind::Plain), ("parallel", StateKind::Parallel), ("final", StateKind::Final)];
    for (keyword, kind) in states {
        assert_matches!(model_member(&format!("{keyword} S {{ }}")), ModelMember::State(state) if state.kind == kind);
    }
    assert_matches!(model_member("var x = 1;"), ModelMember::Variable { ty: None, value: Some(_), .. });
    assert_matches!(model_member("stat s: level = x;"), ModelMember::Statistic { follows: Some(_), .. });
    assert_matches!(model_member("event e;"), ModelMember::Event { ty: None, .. });
    assert_matches!(model_member("transient a;"), ModelMember::Transient { within: None, .. });
    assert_matches!(model_member("history H;"), ModelMember::History { is_deep: false, .. });
    assert_matches!(
        model_member("deep history H => A { }"),
        ModelMember::History { is_deep: true, default: Reaction { action: Some(_), .. }, .. }
    );
    assert_matches!(model_member("initial => A, B;"), ModelMember::Initial(reaction) if reaction.targets.len() == 2);
    assert_matches!(model_member("defer a, b,;"), ModelMember::Defer(names) if names.len() == 2);
}

#[test]
fn transitions() {
    let patterns = |text| match model_member(text) {
        ModelMember::Transition { trigger: Trigger::On(patterns), .. } => patterns,
        other => panic!("{other:?}"),
    };
    assert_matches!(
        &patterns("on a, b[i](x) if g { }")[..],
        [EventPattern::Named { payload: None, .. }, EventPattern::Named { index: Some(_), payload: Some(_), .. }]
    );
    assert_matches!(&patterns("on done A.B => X;")[..], [EventPattern::Done(state)] if state.dotted() == "A.B");
    assert_matches!(&patterns("on done(job) { }")[..], [EventPattern::Named { payload: Some(_), .. }]);
    assert_matches!(&patterns("on done => X;")[..], [EventPattern::Named { payload: None, .. }]);
    assert_matches!(&patterns("on * => X;")[..], [EventPattern::Any(_)]);
    assert_matches!(
        model_member("after 1 if g => local A;"),
        ModelMember::Transition {
            trigger: Trigger::After(_),
            guard: Some(_),
            reaction: Reaction { is_local: true, .. }
        }
    );
    assert_matches!(
        model_member("when c => local;"),
        ModelMember::Transition { reaction: Reaction { is_local: false, targets, .. }, .. } if targets.len() == 1
    );
}

#[test]
fn statements_of_each_kind() {
    use StatementKind::*;
    assert_matches!(statement("let x = 1;"), Let { is_mutable: false, ty: None, .. });
    assert_matches!(statement("var x: list<int>= y;"), Let { is_mutable: true, ty: Some(_), value: Some(_), .. });
    assert_matches!(statement("x = 1;"), Assign { operator: None, .. });
    assert_matches!(statement("x -= 1;"), Assign { operator: Some(BinaryOperator::Subtract), .. });
    assert_matches!(statement("emit(x);"), Call(_));
    assert_matches!(statement("if a {} else if b {} else if c {}"), If { arms, otherwise: None } if arms.len() == 3);
    assert_matches!(statement("while a {}"), While { .. });
    assert_matches!(statement("for i in 1..n {}"), For { over: Sequence::Range(..), .. });
    assert_matches!(statement("for x in xs {}"), For { over: Sequence::Elements(_), .. });
    assert_matches!(statement("match a { 1, 2 => {}, -3 => {} _ => {} }"), Match { arms, .. } if arms.len() == 3);
    assert_eq!([statement("break;"), statement("continue;"), statement("return;")], [Break, Continue, Return(None)]);
    assert_matches!(statement("assert a;"), Assert { message: None, .. });
    assert_matches!(statement("emit tick();"), Send { verb: SendVerb::Emit, payload: None, delay: None, .. });
    assert_matches!(statement("raise e(x);"), Send { verb: SendVerb::Raise, payload: Some(_), .. });
    assert_matches!(
        statement("schedule e[1] after 2;"),
        Send { verb: SendVerb::Schedule, index: Some(_), delay: Some(_), .. }
    );
    assert_matches!(statement("cancel e(j) if j;"), Cancel { payload: Some(_), condition: Some(_), .. });
}
