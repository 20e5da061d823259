//! DEVStone with the hierarchy of the example. A level has only the ports that its kind uses.

use super::{Behaviour, NEVER, Root, atomic};
use crate::model::Kind;
use xdevs::modeling::{Coupled, InPort, OutPort};

struct Stone {
    x: InPort<usize>,
    y: OutPort<usize>,
    left: f64,
    events: usize,
}

impl Behaviour for Stone {
    fn lambda(&self) {
        // SAFETY: a model may write its own output port in `lambda`.
        unsafe { self.y.add_value(self.events) };
    }

    fn delta_int(&mut self, _now: f64) {
        self.left = NEVER;
    }

    fn delta_ext(&mut self, _now: f64) {
        // SAFETY: a model may read its own input port in `delta_ext`.
        self.events += unsafe { self.x.get_values() }.len();
        self.left = 0.0;
    }

    fn ta(&self) -> f64 {
        self.left
    }
}

pub fn devstone(kind: Kind, width: u32, depth: u32) -> Root {
    let mut top = Coupled::new("top");
    add_stone(&mut top, "seed", 0.0);
    top.add_component(Box::new(level(kind, width, depth)));
    top.add_ic("seed", "y", "level", "x1");
    if matches!(kind, Kind::HO | Kind::HOmod) {
        top.add_ic("seed", "y", "level", "x2");
    }
    Root::start(top)
}

fn add_stone(parent: &mut Coupled, name: &str, left: f64) {
    parent.add_component(atomic(name, |ports| Stone {
        x: ports.add_in_port("x"),
        y: ports.add_out_port("y"),
        left,
        events: 0,
    }));
}

fn level(kind: Kind, width: u32, depth: u32) -> Coupled {
    let mut this = Coupled::new("level");
    this.add_in_port::<usize>("x1");
    this.add_out_port::<usize>("y1");
    if matches!(kind, Kind::HO | Kind::HOmod) {
        this.add_in_port::<usize>("x2");
    }
    if depth == 1 {
        add_stone(&mut this, "core", NEVER);
        this.add_eic("x1", "core", "x");
        this.add_eoc("core", "y", "y1");
        return this;
    }
    this.add_component(Box::new(level(kind, width, depth - 1)));
    this.add_eic("x1", "level", "x1");
    this.add_eoc("level", "y1", "y1");
    if kind == Kind::HOmod {
        add_triangle(&mut this, width);
    } else {
        add_row(&mut this, kind, width);
    }
    this
}

fn add_row(this: &mut Coupled, kind: Kind, width: u32) {
    if kind == Kind::HO {
        this.add_out_port::<usize>("y2");
        this.add_eic("x1", "level", "x2");
    }
    let mut previous: Option<String> = None;
    for name in (1..width).map(|i| format!("a{i}")) {
        add_stone(this, &name, NEVER);
        this.add_eic(if kind == Kind::HO { "x2" } else { "x1" }, &name, "x");
        if kind == Kind::HO {
            this.add_eoc(&name, "y", "y2");
        }
        if let Some(previous) = previous.filter(|_| kind != Kind::LI) {
            this.add_ic(&previous, "y", &name, "x");
        }
        previous = Some(name);
    }
}

fn add_triangle(this: &mut Coupled, width: u32) {
    let heads: Vec<String> = (1..width).map(|i| format!("head{i}")).collect();
    for head in &heads {
        add_stone(this, head, NEVER);
        this.add_eic("x2", head, "x");
        this.add_ic(head, "y", "level", "x2");
    }
    let name = |row: u32, i: u32| format!("s{row},{i}");
    for row in 1..width {
        for i in 1..=width - row {
            let stone = name(row, i);
            add_stone(this, &stone, NEVER);
            if row == 1 {
                heads.iter().for_each(|head| this.add_ic(&stone, "y", head, "x"));
            } else {
                this.add_ic(&stone, "y", &name(row - 1, i + 1), "x");
            }
        }
        this.add_eic("x2", &name(row, 1), "x");
    }
}
