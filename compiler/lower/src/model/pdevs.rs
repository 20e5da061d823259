//! The PDEVS form, which is nearly the IR's own.

use super::entries::Transitions;
use super::{Routine, variable_id};
use crate::build::{self, Store, plain};
use crate::function::FunctionBuilder;
use compsim_check::hir::{Form, Pdevs};
use compsim_check::types::Type;
use compsim_ir::{ExprKind, Mutation, Place, Projection, Root, Statement};
use compsim_runtime::time::INFINITY;
use compsim_runtime::types::TypeId;

impl<'db> FunctionBuilder<'_, 'db> {
    pub(super) fn pdevs_transitions(&mut self, form: &'db Pdevs) -> Transitions {
        let internal = self.run_block("internal", form.internal.as_ref(), &[]);
        let external = self.run_block("external", form.external.as_ref(), &[]);
        let confluent = self.run_block("confluent", form.confluent.as_ref(), &[]);
        let in_turn = internal.iter().cloned().chain(self.release()).chain(external.clone()).collect();
        Transitions {
            output: self.run_block("output", form.output.as_ref(), &[]).into_iter().collect(),
            confluent: confluent.map_or(in_turn, |own| vec![own]),
            internal: internal.into_iter().collect(),
            external: external.into_iter().collect(),
            next: Some(build::call(self.request(Routine::Advance), Vec::new(), TypeId::TIME, self.site)),
        }
    }

    pub(super) fn pdevs_advance(&mut self) -> Vec<Statement> {
        let Form::Pdevs(form) = &self.behaviour().form else { unreachable!("a chart's agenda is its time advance") };
        let next =
            form.advance.as_ref().map(|delay| build::deadline(self.inline(delay, &[]), self.site_of(delay.span)));
        vec![Statement::Return(next.unwrap_or(build::ticks(INFINITY)))]
    }

    /// Counts as dropped what no code can notice. A model may react to the mere arrival of its only input, or of one
    /// that carries nothing.
    pub(super) fn count_unread_inputs(&mut self) -> Vec<Statement> {
        let behaviour = self.behaviour();
        let is_untimed = self.is_untimed();
        let state = self.state();
        let (Form::Pdevs(form), None, false) = (&behaviour.form, state.native, is_untimed) else { return Vec::new() };
        let is_deaf = form.external.is_none() && form.confluent.is_none();
        let is_passed_over = |port: usize| {
            !state.read_inputs.is_empty() && !state.read_inputs.contains(&port) && state.ports[port].ty != Type::Unit
        };
        let unread: Vec<usize> = state.inputs().into_iter().filter(|&port| is_deaf || is_passed_over(port)).collect();
        let count = |port: usize| {
            let counter = state.add_drop_counter(state.ports[port].name.to_string());
            Statement::Observe(counter, build::length(state.bag(port).read()))
        };
        unread.into_iter().map(count).collect()
    }

    /// A list of events for each element of an input array. The engine itself fills one bag for the whole array.
    pub(super) fn element_bags(&mut self, port: usize) -> Store {
        let declared = &self.state().ports[port];
        let payload = self.type_of(&declared.ty);
        let bag = self.lowerer.program.types.list(payload);
        let bags = self.lowerer.program.types.list(bag);
        self.state().hidden(&format!("{}.bags", declared.name), bags)
    }

    /// Native code takes the one bag as it is.
    fn input_arrays(&mut self) -> Vec<usize> {
        let state = self.state();
        state.inputs().into_iter().filter(|&port| state.ports[port].is_array && state.native.is_none()).collect()
    }

    pub(super) fn create_element_bags(&mut self) -> Vec<Statement> {
        let ports = self.input_arrays();
        let create = |port| {
            let bags = self.element_bags(port);
            let length = self.state().length(port);
            let push =
                bags.change(Mutation::PushBack, vec![plain(ExprKind::Empty, self.element_of(bags.ty))], self.site);
            build::repeat_while(build::less(build::length(bags.read()), length.read()), vec![push], self.site)
        };
        ports.into_iter().map(create).collect()
    }

    /// Puts each event of an array into its element's bag, or empties those bags again.
    pub(super) fn visit_element_bags(&mut self, mutation: Mutation) -> Vec<Statement> {
        let mut statements = Vec::new();
        for port in self.input_arrays() {
            let bags = variable_id(self.element_bags(port));
            let bag = self.state().bag(port);
            let declared = &self.state().ports[port];
            let payload = self.type_of(&declared.ty);
            let parcel = self.parcel(payload, true, false);
            statements.extend(self.for_each(bag, |builder, event| {
                let place = Place { root: Root::Variable(bags), path: vec![Projection::Index(parcel.index(&event))] };
                let operands = if mutation == Mutation::Clear { Vec::new() } else { vec![parcel.payload(&event)] };
                vec![Statement::Evaluate(builder.sited(ExprKind::Mutate(mutation, place, operands), TypeId::UNIT))]
            }));
        }
        statements
    }
}
