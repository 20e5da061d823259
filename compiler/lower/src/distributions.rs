//! Checking the arguments of one of the library's distributions where it is built, which is mostly before the run.

use crate::Pure;
use crate::build::{self, block, equal, string};
use crate::function::FunctionBuilder;
use compsim_check::types::Type;
use compsim_check::{distribution_check, function_body};
use compsim_ir::Expr;
use compsim_runtime::fault::FaultCode;
use compsim_runtime::types::TypeId;

impl FunctionBuilder<'_, '_> {
    pub fn checked_distribution(&mut self, value: Expr, ty: &Type) -> Expr {
        let check = distribution_check(self.db());
        let mut statements = Vec::new();
        let value = self.keep(value, &mut statements);
        let (_, base) = &function_body(self.db(), check.item).value.locals[0];
        let argument = self.convert(value.clone(), ty, base, None);
        let check = self.lowerer.request(Pure::Function(check));
        let flaw = self.local("flaw", TypeId::STRING);
        let fault = build::fault(FaultCode::ParameterOutOfRange, [flaw.read()], self.site);
        statements.push(flaw.set(build::call(check, vec![argument], TypeId::STRING, self.site)));
        statements.push(build::unless(equal(flaw.read(), string("")), vec![fault]));
        block(statements, value)
    }
}
