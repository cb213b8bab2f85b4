use cidg::cidg_model;

struct While;

#[cidg_model]
impl While {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut r = x;
        while r > 1.0 {
            r /= 2.0;
        }
        r + y + z
    }
}

struct Unbounded(usize);

#[cidg_model]
impl Unbounded {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut u = y;
        for _ in 0..self.0 {
            u *= x;
        }
        u + z
    }
}

struct Recursion;

#[cidg_model]
impl Recursion {
    fn power(x: f64, n: u32) -> f64 {
        if n == 0 { 1.0 } else { x * Self::power(x, n - 1) }
    }

    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        Self::power(x, 3) + y + z
    }
}

struct Break;

#[cidg_model]
impl Break {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut u = y;
        for _ in 0..3 {
            if u > z {
                break;
            }
            u += x;
        }
        u
    }
}

struct Match;

#[cidg_model]
impl Match {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        match x {
            0.0 => y,
            _ => z,
        }
    }
}

struct Integer;

#[cidg_model]
impl Integer {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let n = if x > 0.0 { 3 } else { 2 };
        f64::from(n / 2) * y + z
    }
}

struct Panic;

#[cidg_model]
impl Panic {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        if x < 0.0 {
            panic!("outside");
        }
        y + z
    }
}

struct Borrowed;

#[cidg_model]
impl Borrowed {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut u = y;
        let total = &mut u;
        *total += x;
        u + z
    }
}

struct Conditional;

#[cidg_model]
impl Conditional {
    fn potential(&self, [x, y, z]: [f64; 3]) -> f64 {
        let mut u = y + z;
        #[cfg(any())]
        {
            u += 1.0;
        }
        u += x;
        u
    }
}

struct Series([f64; 4]);

#[cidg_model]
impl Series {
    fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
        let mut u = 0.0;
        for c in self.0.iter().rev() {
            u = u * x + c;
        }
        u
    }
}

const TERMS: usize = 4;
struct Outer;

#[cidg_model]
impl Outer {
    fn potential(&self, [x, _, _]: [f64; 3]) -> f64 {
        let mut u = 1.0;
        for _ in 0..TERMS {
            u *= x;
        }
        u
    }
}

// Using a model that has an error causes no further one.
fn main() {
    let _ = cidg::Stepper::new(While, cidg::method::CidgC, 0.1);
}
