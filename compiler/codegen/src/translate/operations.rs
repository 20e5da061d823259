//! Queries and mutations: their operands, and those that the runtime's helpers carry out.

use super::ownership::Operand;
use super::places::Location;
use super::{Translator, Words};
use compsim_ir::{Expr, Mutation, Place, Query};
use compsim_kernel::Helper;
use compsim_runtime::fault::Site;
use compsim_runtime::types::TypeId;
use cranelift_codegen::ir::Value;

impl Translator<'_> {
    pub fn query(&mut self, query: Query, operands: &[Expr], ty: TypeId, site: Site) -> Operand {
        let mut operands = self.evaluate_all(operands);
        let subject = operands.remove(0);
        if query == Query::Text && subject.ty == TypeId::STRING {
            return subject;
        }
        let argument = operands.pop().unwrap_or(Operand::owned(TypeId::UNIT, []));
        let result = match query {
            Query::Index | Query::Lookup | Query::Peek => {
                let location = match query {
                    Query::Index => self.indexed(subject.words[0], subject.ty, argument.words[0], site),
                    Query::Lookup => self.looked_up(subject.words[0], subject.ty, &argument.words, site),
                    _ => self.first_in_heap(subject.words[0], site),
                };
                let words = self.read(location, ty);
                self.discard(argument);
                return self.extract(subject, ty, words);
            }
            Query::Length => self.length(subject.words[0]),
            Query::FirstKey => self.first_rank_word(subject.words[0], 0),
            Query::FirstTie => self.first_rank_word(subject.words[0], 1),
            Query::Contains => {
                self.spill(&argument.words);
                self.helper(Helper::Contains, &subject.words, site)
            }
            Query::Keys => {
                let list_type = self.type_number(ty);
                self.helper(Helper::Keys, &[subject.words[0], list_type], site)
            }
            Query::Concatenate => self.helper(Helper::Concatenate, &[subject.words[0], argument.words[0]], site),
            Query::Text => {
                self.spill(&subject.words);
                let subject_type = self.type_number(subject.ty);
                self.helper(Helper::Text, &[subject_type], site)
            }
        };
        self.discard(subject);
        self.discard(argument);
        Operand::owned(ty, [result])
    }

    /// Where a map has the value for a key.
    pub fn looked_up(&mut self, map: Value, ty: TypeId, key: &[Value], site: Site) -> Location {
        self.spill(key);
        let map_type = self.type_number(ty);
        Location::Memory(self.helper(Helper::Lookup, &[map, map_type], site), 0)
    }

    /// Gives a result that the caller owns.
    pub fn mutate(&mut self, mutation: Mutation, place: &Place, operands: &[Expr], site: Site) -> Words {
        let place_operands = self.place_operands(place);
        let words: Words = operands.iter().flat_map(|operand| self.evaluate_owned(operand)).collect();
        let (location, ty) = self.follow(place, place_operands, site);
        match mutation {
            Mutation::PopBack | Mutation::PopFront => {
                return self.pop(location, ty, mutation == Mutation::PopFront, site);
            }
            Mutation::RemoveAt => return self.remove_at(location, ty, words[0], site),
            Mutation::PopFirst => return self.pop_first(location, ty, site),
            Mutation::PushBack | Mutation::PushFront => {
                self.push(location, ty, &words, mutation == Mutation::PushFront, site);
            }
            Mutation::Clear => self.clear(location, ty, site),
            Mutation::SortByFirstField => self.sort_by_first_field(location, site),
            Mutation::PushRanked => self.push_ranked(location, ty, &words, site),
            Mutation::PushByPriority => self.push_by_priority(location, ty, operands[0].ty, &words, site),
            Mutation::Insert => {
                self.spill(&words);
                let map_type = self.type_number(ty);
                self.trade(location, Helper::Insert, &[map_type], site);
            }
            Mutation::Remove => {
                self.spill(&words);
                self.trade(location, Helper::Remove, &[], site);
                self.release(operands[0].ty, &words);
            }
        }
        Words::new()
    }
}
