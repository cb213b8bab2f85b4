use cidg::cidg_model;

fn outside(x: f64) -> f64 {
    x
}

struct Outside;

#[cidg_model]
impl Outside {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        outside(x) + y + z
    }
}

struct Floor;

#[cidg_model]
impl Floor {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        x.floor() + y + z
    }
}

struct Remainder;

#[cidg_model]
impl Remainder {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        x % 2.0 + y + z
    }
}

struct Iterator;

#[cidg_model]
impl Iterator {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        [x, y, z].iter().product()
    }
}

struct Closure;

#[cidg_model]
impl Closure {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut u = z;
        let mut add = |a: f64| u += a * x;
        add(y);
        u
    }
}

struct Macro;

#[cidg_model]
impl Macro {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        println!("{x}");
        y + z
    }
}

struct Narrowed;

#[cidg_model]
impl Narrowed {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        x as f32 as f64 + y + z
    }
}

// Using a model that has an error causes no further one.
fn main() {
    let _ = cidg::Stepper::new(Outside, cidg::method::CidgC, 0.1);
}
