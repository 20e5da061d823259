//! The C header for the externs of one library.

use crate::VERSION;
use crate::layout::{describe, digest, fingerprint, is_aggregate, words};
use crate::names::{self, Scope, identifier, member, spelling};
use compsim_runtime::foreign::{EnumShape, Extern, Interface, ModelInterface, RecordShape, Shape};
use compsim_runtime::random::Distribution;
use compsim_runtime::statistics::StatisticKind;
use compsim_runtime::types::TypeId;
use rustc_hash::{FxHashMap, FxHashSet};

/// The parameters of the header's own functions, which a type must not be named after.
const PARAMETERS: [&str; 7] = ["sim", "self", "parameters", "inputs", "elapsed", "index", "value"];

struct Writer {
    out: String,
    globals: Scope,
    /// The name in C of each type that has been written, by the name that it wanted and its layout.
    types: FxHashMap<(String, String), String>,
}

/// The error is an extern that needs a symbol which an earlier one has, with that symbol.
pub fn header<'a>(externs: &[&'a Extern]) -> Result<String, (&'a Extern, String)> {
    let mut globals = Scope::default();
    let mut seen = FxHashSet::default();
    let externs: Vec<&Extern> = externs.iter().copied().filter(|it| seen.insert((&it.name, fingerprint(it)))).collect();
    for &target in &externs {
        if let Some(taken) = names::symbols(target).into_iter().find(|symbol| !globals.take(symbol)) {
            return Err((target, taken));
        }
    }
    PARAMETERS.iter().for_each(|name| _ = globals.take(name));
    let mut writer = Writer { out: String::new(), globals, types: FxHashMap::default() };
    for target in externs {
        match &target.interface {
            Interface::Function { parameters, result } => writer.function(&target.name, parameters, result),
            Interface::Model(model) => writer.model(&target.name, model),
        }
        let stamp = names::stamp(target);
        let fingerprint = fingerprint(target);
        writer.out += &format!("COMPSIM_STAMP {stamp}[2] = {{COMPSIM_VERSION, UINT64_C({fingerprint:#018x})}};\n");
    }
    let guard = format!("COMPSIM_HEADER_{:016X}", digest(&writer.out));
    let body = writer.out;
    let prelude = include_str!("prelude.h");
    let draws = Distribution::ALL.iter().map(draw).collect::<String>();
    Ok(format!(
        "/* Written by `compsim header`. Do not edit it: write it again when the declarations change. */\n\
         #ifndef {guard}\n#define {guard}\n\n\
         #ifndef COMPSIM_VERSION\n#define COMPSIM_VERSION {VERSION}\n\n{prelude}\n\
         /* Draws from the instance's own stream. */\n{draws}#endif\n\n\
         #ifdef __cplusplus\nextern \"C\" {{\n#endif\n{body}\n#ifdef __cplusplus\n}}\n#endif\n#endif\n"
    ))
}

fn draw(distribution: &Distribution) -> String {
    let in_c = |ty| match ty {
        TypeId::FLOAT => ("double", "real"),
        TypeId::BOOL => ("bool", "whole"),
        _ => ("int64_t", "whole"),
    };
    let name = distribution.name();
    let (result, part) = in_c(distribution.result());
    let parameters = distribution.parameters();
    let declared: String = parameters.iter().map(|&(name, ty)| format!(", {} {name}", in_c(ty).0)).collect();
    let stored = parameters
        .iter()
        .enumerate()
        .map(|(index, &(name, ty))| format!("    words[{index}].{} = {name};\n", in_c(ty).1));
    format!(
        "static inline {result} compsim_{name}(compsim *sim{declared}) {{\n    \
         compsim_word words[4] = {{{{0}}}};\n{}    sim->draw(sim, \"{name}\", words, &words[3]);\n    \
         return words[3].{part};\n}}\n",
        stored.collect::<String>()
    )
}

/// A pointer's star stands beside the name.
fn declaration(ty: &str, name: &str) -> String {
    format!("{ty}{}{name}", if ty.ends_with('*') { "" } else { " " })
}

impl Writer {
    fn function(&mut self, name: &str, parameters: &RecordShape, result: &Shape) {
        let types: Vec<String> = parameters.fields.iter().map(|(_, shape)| self.passed(shape)).collect();
        let result = self.passed(result);
        let mut scope = self.globals.clone();
        let declared = parameters.fields.iter().zip(types).map(|((name, _), ty)| declaration(&ty, &scope.claim(name)));
        let list = declared.reduce(|list, next| format!("{list}, {next}")).unwrap_or("void".to_owned());
        self.out += &format!("\nCOMPSIM_EXPORT {}({list});\n", declaration(&result, &identifier(name)));
    }

    fn model(&mut self, name: &str, model: &ModelInterface) {
        let state = self.globals.claim(name);
        let [settings, inputs] = [&model.settings, &model.inputs].map(|it| self.stored(&Shape::Record(it.clone())));
        let payloads: Vec<String> = model.outputs.iter().map(|outlet| self.stored(&outlet.payload)).collect();
        let [start, advance, output, internal, external, confluent, finish] =
            names::MODEL_FUNCTIONS.map(|function| member(name, function));
        self.out += &format!(
            "\n/* The state of one instance. Define this struct, and the functions that follow. */\n\
             typedef struct {state} {state};\n\n\
             /* The parameters stay where they are until `finish`. */\n\
             COMPSIM_EXPORT {state} *{start}(compsim *sim, const {settings} *parameters);\n\
             /* The delay until the instance is due, or COMPSIM_NEVER. */\n\
             COMPSIM_EXPORT compsim_time {advance}(compsim *sim, const {state} *self);\n\
             COMPSIM_EXPORT void {output}(compsim *sim, const {state} *self);\n\
             COMPSIM_EXPORT void {internal}(compsim *sim, {state} *self);\n\
             /* The inputs, and the strings and lists in them, are gone after the call. */\n\
             COMPSIM_EXPORT void {external}(compsim *sim, {state} *self, compsim_time elapsed,\n    \
             const {inputs} *inputs);\n\
             /* Optional. Without it, `internal` runs and then `external`. */\n\
             COMPSIM_EXPORT void {confluent}(compsim *sim, {state} *self, const {inputs} *inputs);\n\
             /* Runs once for each `start`, however the run ends. */\n\
             COMPSIM_EXPORT void {finish}({state} *self);\n\n"
        );
        for (number, (outlet, ty)) in model.outputs.iter().zip(payloads).enumerate() {
            let (index, element) = if outlet.is_array { (", int64_t index", "index") } else { ("", "0") };
            let (parameter, value) = match &outlet.payload {
                Shape::Unit => (String::new(), "0"),
                shape if is_aggregate(shape) => (format!(", const {ty} *value"), "value"),
                _ => (format!(", {}", declaration(&ty, "value")), "&value"),
            };
            let function = member(name, &format!("emit_{}", outlet.name));
            self.helper(&function, &format!("{index}{parameter}"), &format!("emit(sim, {number}, {element}, {value})"));
        }
        for (number, (statistic, kind)) in model.statistics.iter().enumerate() {
            let (verb, ty, arguments) = match kind {
                StatisticKind::Counter => ("add", "int64_t", "value, 0"),
                StatisticKind::Tally => ("record", "double", "0, value"),
                StatisticKind::Level => ("set", "double", "0, value"),
            };
            let function = member(name, &format!("{verb}_{statistic}"));
            self.helper(&function, &format!(", {ty} value"), &format!("observe(sim, {number}, {arguments})"));
        }
    }

    fn helper(&mut self, name: &str, parameters: &str, call: &str) {
        let name = self.globals.claim(name);
        self.out += &format!("static inline void {name}(compsim *sim{parameters}) {{\n    sim->{call};\n}}\n");
    }

    /// The type of a function's parameter or result.
    fn passed(&mut self, shape: &Shape) -> String {
        match shape {
            Shape::Bool => "bool".to_owned(),
            _ if is_aggregate(shape) => format!("const {} *", self.stored(shape)),
            _ => self.stored(shape),
        }
    }

    /// The type of a member. Its definition is written when it is first needed.
    fn stored(&mut self, shape: &Shape) -> String {
        let wanted = match shape {
            Shape::Unit => return "void".to_owned(),
            Shape::Bool => return "compsim_bool".to_owned(),
            Shape::Int(..) => return "int64_t".to_owned(),
            Shape::Float(..) => return "double".to_owned(),
            Shape::Time => return "compsim_time".to_owned(),
            Shape::String => return "const char *".to_owned(),
            Shape::Enum(declared) => declared.name.clone(),
            Shape::Record(record) => record.name.clone(),
            Shape::List(_, element) => match **element {
                Shape::Enum(_) | Shape::List(..) | Shape::Record(_) => format!("list_{}", self.stored(element)),
                _ => format!("list_{}", describe(element)),
            },
        };
        let key = (wanted, describe(shape));
        if let Some(name) = self.types.get(&key) {
            return name.clone();
        }
        let name = self.globals.claim(&key.0);
        let definition = match shape {
            Shape::Enum(declared) => self.labels(&name, declared),
            Shape::Record(record) => self.record(&name, record),
            Shape::List(_, element) => {
                let items = declaration(&self.stored(element), "const *items");
                format!("typedef struct {name} {{\n    {items};\n    int64_t count;\n}} {name};\n")
            }
            _ => unreachable!("C has the other types"),
        };
        self.out += &format!("\n{definition}");
        self.types.insert(key, name.clone());
        name
    }

    /// Such as `enum { Light_red = 0, Light_green = 1 };`, if there are any.
    fn constants<'n>(&mut self, prefix: &str, numbered: impl Iterator<Item = (usize, &'n String)>) -> String {
        let constant = |(number, name): (usize, &String)| {
            format!("    {} = {number},\n", self.globals.claim(&format!("{prefix}_{}", spelling(name))))
        };
        let lines: String = numbered.map(constant).collect();
        if lines.is_empty() { lines } else { format!("enum {{\n{lines}}};\n") }
    }

    fn labels(&mut self, name: &str, declared: &EnumShape) -> String {
        let labels = declared.labels.iter().map(|(label, _)| label).enumerate();
        format!("typedef int64_t {name};\n{}", self.constants(name, labels))
    }

    fn record(&mut self, name: &str, record: &RecordShape) -> String {
        let has_subtypes = !record.subtypes.is_empty();
        let own = (has_subtypes && !record.is_abstract).then_some((0, &record.name));
        let subtypes = (1..).zip(record.subtypes.iter().map(|subtype| &subtype.name));
        let tags = self.constants(&format!("{name}_is"), own.into_iter().chain(subtypes));
        let mut members = if has_subtypes { "    int64_t subtype;\n".to_owned() } else { String::new() };
        members += &self.members(record, Scope::with(if has_subtypes { &["subtype", "as"] } else { &[] }), "    ");
        let mut variants = String::new();
        let mut scope = Scope::default();
        for subtype in record.subtypes.iter().filter(|subtype| !subtype.fields.is_empty()) {
            let added = self.members(subtype, Scope::default(), "            ");
            variants += &format!("        struct {{\n{added}        }} {};\n", scope.claim(&subtype.name));
        }
        if !variants.is_empty() {
            members += &format!("    union {{\n{variants}    }} as;\n");
        } else if members.is_empty() {
            members += "    int64_t unused;\n";
        }
        format!("{tags}typedef struct {name} {{\n{members}}} {name};\n")
    }

    fn members(&mut self, record: &RecordShape, mut scope: Scope, indentation: &str) -> String {
        let member = |(name, shape): &(String, Shape)| {
            format!("{indentation}{};\n", declaration(&self.stored(shape), &scope.claim(name)))
        };
        record.fields.iter().filter(|(_, shape)| words(shape) > 0).map(member).collect()
    }
}
