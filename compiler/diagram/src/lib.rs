pub fn draw(_: &dyn compsim_check::Db, _: &compsim_elaborate::Request, _: &[compsim_check::Diagnostic]) -> String { String::new() }
